;; contract → f32[node, embedding=4]
(func $kernel11
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $count i32) (local $size i32) (local $count_1 i32) (local $count_2 i32) (local $blocks i32)
  (local $blocks_1 i32) (local $isTall i32) (local $t i32) (local $t_1 i32) (local $t_2 i32)
  (local $t_3 i32) (local $units i32) (local $first i32) (local $t_4 i32) (local $end i32)
  (local $t_5 i32) (local $t_6 i32) (local $unit i32) (local $step i32) (local $first_1 i32)
  (local $t_7 i32) (local $end_1 i32) (local $t_8 i32) (local $step_1 i32) (local $first_2 i32)
  (local $t_9 i32) (local $end_2 i32) (local $t_10 i32)
  (local.set $count (i32.const 1))
  (local.set $size (i32.load offset=12 (local.get $call)))
  (local.set $count_1 (local.get $size))
  (local.set $count_2 (i32.const 4))
  (if
    (i32.eq
      (i32.mul (i32.mul (local.get $count) (local.get $count_1)) (local.get $count_2))
      (i32.const 0))
    (then
      (return)))
  (local.set $blocks
    (i32.div_u
      (i32.sub (i32.add (local.get $count_1) (i32.const 256)) (i32.const 1))
      (i32.const 256)))
  (local.set $blocks_1
    (i32.div_u
      (i32.sub (i32.add (local.get $count_2) (i32.const 256)) (i32.const 1))
      (i32.const 256)))
  (local.set $t_2 (i32.div_u (local.get $count_2) (local.get $blocks_1)))
  (local.set $t_3 (i32.div_u (local.get $count_1) (local.get $blocks)))
  (if
    (i32.and
      (i32.lt_s
        (i32.mul (i32.mul (local.get $count) (local.get $blocks)) (local.get $blocks_1))
        (i32.div_u (local.get $tasks) (i32.const 6)))
      (i32.gt_s
        (select (local.get $t_2) (local.get $t_3) (i32.lt_s (local.get $t_3) (local.get $t_2)))
        (i32.const 32)))
    (then
      (loop
        (local.set $isTall
          (i32.le_s
            (i32.div_u (local.get $count_2) (local.get $blocks_1))
            (i32.div_u (local.get $count_1) (local.get $blocks))))
        (local.set $blocks
          (select
            (i32.mul (local.get $blocks) (i32.const 2))
            (local.get $blocks)
            (local.get $isTall)))
        (local.set $blocks_1
          (select
            (local.get $blocks_1)
            (i32.mul (local.get $blocks_1) (i32.const 2))
            (local.get $isTall)))
        (local.set $t (i32.div_u (local.get $count_2) (local.get $blocks_1)))
        (local.set $t_1 (i32.div_u (local.get $count_1) (local.get $blocks)))
        (br_if 0
          (i32.and
            (i32.lt_s
              (i32.mul (i32.mul (local.get $count) (local.get $blocks)) (local.get $blocks_1))
              (i32.div_u (local.get $tasks) (i32.const 6)))
            (i32.gt_s
              (select (local.get $t) (local.get $t_1) (i32.lt_s (local.get $t_1) (local.get $t)))
              (i32.const 32)))))))
  (local.set $units
    (i32.mul (i32.mul (local.get $count) (local.get $blocks)) (local.get $blocks_1)))
  (local.set $t_4 (i32.rem_u (local.get $units) (local.get $tasks)))
  (local.set $first
    (i32.add
      (i32.mul (i32.div_u (local.get $units) (local.get $tasks)) (local.get $task))
      (select (local.get $t_4) (local.get $task) (i32.gt_s (local.get $task) (local.get $t_4)))))
  (local.set $t_5 (i32.add (local.get $task) (i32.const 1)))
  (local.set $t_6 (i32.rem_u (local.get $units) (local.get $tasks)))
  (local.set $end
    (i32.add
      (i32.mul (i32.div_u (local.get $units) (local.get $tasks)) (local.get $t_5))
      (select (local.get $t_6) (local.get $t_5) (i32.gt_s (local.get $t_5) (local.get $t_6)))))
  (local.set $unit (local.get $first))
  (if
    (i32.lt_s (local.get $unit) (local.get $end))
    (then
      (loop
        (local.set $step
          (i32.mul
            (i32.div_u
              (i32.sub
                (i32.add
                  (i32.div_u
                    (i32.sub (i32.add (local.get $count_1) (local.get $blocks)) (i32.const 1))
                    (local.get $blocks))
                  (i32.const 8))
                (i32.const 1))
              (i32.const 8))
            (i32.const 8)))
        (local.set $t_7
          (i32.mul
            (i32.rem_u (i32.div_u (local.get $unit) (local.get $blocks_1)) (local.get $blocks))
            (local.get $step)))
        (local.set $first_1
          (select
            (local.get $count_1)
            (local.get $t_7)
            (i32.gt_s (local.get $t_7) (local.get $count_1))))
        (local.set $t_8 (i32.add (local.get $first_1) (local.get $step)))
        (local.set $end_1
          (select
            (local.get $count_1)
            (local.get $t_8)
            (i32.gt_s (local.get $t_8) (local.get $count_1))))
        (local.set $step_1
          (i32.mul
            (i32.div_u
              (i32.sub
                (i32.add
                  (i32.div_u
                    (i32.sub (i32.add (local.get $count_2) (local.get $blocks_1)) (i32.const 1))
                    (local.get $blocks_1))
                  (i32.const 8))
                (i32.const 1))
              (i32.const 8))
            (i32.const 8)))
        (local.set $t_9
          (i32.mul (i32.rem_u (local.get $unit) (local.get $blocks_1)) (local.get $step_1)))
        (local.set $first_2
          (select
            (local.get $count_2)
            (local.get $t_9)
            (i32.gt_s (local.get $t_9) (local.get $count_2))))
        (local.set $t_10 (i32.add (local.get $first_2) (local.get $step_1)))
        (local.set $end_2
          (select
            (local.get $count_2)
            (local.get $t_10)
            (i32.gt_s (local.get $t_10) (local.get $count_2))))
        (call $kernel11_block
          (local.get $call)
          (local.get $scratch)
          (i32.div_u (i32.div_u (local.get $unit) (local.get $blocks_1)) (local.get $blocks))
          (local.get $first_1)
          (local.get $end_1)
          (local.get $first_2)
          (local.get $end_2))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $end)))))))

(func $kernel11_block
  (param $call i32) (param $scratch i32) (param $batch i32) (param $row i32) (param $end_row i32)
  (param $column i32) (param $end_column i32)
  (local $depth i32) (local $partDepth i32) (local $firstK i32) (local $t i32) (local $length i32)
  (local $t_1 i32) (local $passes i32) (local $t_2 i32) (local $pass i32) (local $step i32)
  (local $first i32) (local $t_3 i32) (local $end i32) (local $t_4 i32)
  (local.set $depth (i32.const 4))
  (local.set $partDepth (i32.sub (i32.add (local.get $depth) (i32.const 1)) (i32.const 1)))
  (local.set $t (i32.mul (local.get $batch) (local.get $partDepth)))
  (local.set $firstK
    (select (local.get $depth) (local.get $t) (i32.gt_s (local.get $t) (local.get $depth))))
  (local.set $t_1 (i32.sub (local.get $depth) (local.get $firstK)))
  (local.set $length
    (select
      (local.get $t_1)
      (local.get $partDepth)
      (i32.gt_s (local.get $partDepth) (local.get $t_1))))
  (local.set $t_2
    (i32.div_u
      (i32.sub (i32.add (local.get $length) (i32.const 256)) (i32.const 1))
      (i32.const 256)))
  (local.set $passes
    (select (i32.const 1) (local.get $t_2) (i32.lt_s (local.get $t_2) (i32.const 1))))
  (local.set $pass (i32.const 0))
  (if
    (i32.lt_s (local.get $pass) (local.get $passes))
    (then
      (loop
        (local.set $step
          (i32.mul
            (i32.div_u
              (i32.sub
                (i32.add
                  (i32.div_u
                    (i32.sub (i32.add (local.get $length) (local.get $passes)) (i32.const 1))
                    (local.get $passes))
                  (i32.const 8))
                (i32.const 1))
              (i32.const 8))
            (i32.const 8)))
        (local.set $t_3 (i32.mul (local.get $pass) (local.get $step)))
        (local.set $first
          (select
            (local.get $length)
            (local.get $t_3)
            (i32.gt_s (local.get $t_3) (local.get $length))))
        (local.set $t_4 (i32.add (local.get $first) (local.get $step)))
        (local.set $end
          (select
            (local.get $length)
            (local.get $t_4)
            (i32.gt_s (local.get $t_4) (local.get $length))))
        (call $kernel11_pack_left
          (local.get $call)
          (local.get $scratch)
          (local.get $batch)
          (local.get $row)
          (local.get $end_row)
          (i32.add (local.get $first) (local.get $firstK))
          (i32.add (local.get $end) (local.get $firstK)))
        (call $kernel11_pack_right
          (local.get $call)
          (local.get $scratch)
          (local.get $batch)
          (local.get $column)
          (local.get $end_column)
          (i32.add (local.get $first) (local.get $firstK))
          (i32.add (local.get $end) (local.get $firstK)))
        (call $multiply_block
          (local.get $scratch)
          (i32.sub (local.get $end_row) (local.get $row))
          (i32.sub (local.get $end_column) (local.get $column))
          (i32.sub
            (i32.add (local.get $end) (local.get $firstK))
            (i32.add (local.get $first) (local.get $firstK)))
          (local.get $pass))
        (local.set $pass (i32.add (local.get $pass) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $pass) (local.get $passes))))))
  (call $kernel11_finish
    (local.get $call)
    (local.get $scratch)
    (local.get $batch)
    (local.get $row)
    (local.get $end_row)
    (local.get $column)
    (local.get $end_column)))

(func $kernel11_pack_left
  (param $call i32) (param $scratch i32) (param $batch i32) (param $first_own i32)
  (param $end_own i32) (param $first_k i32) (param $end_k i32)
  (local $group i32) (local $end i32) (local $t i32) (local $line i32) (local $origin i32)
  (local $j i32) (local $buffer0 i32) (local $mul i32) (local $add i32) (local $load v128)
  (local.set $group (local.get $first_own))
  (local.set $buffer0 (i32.load (local.get $call)))
  (if
    (i32.lt_s (local.get $group) (local.get $end_own))
    (then
      (loop
        (local.set $t (i32.add (local.get $group) (i32.const 4)))
        (local.set $end
          (select
            (local.get $end_own)
            (local.get $t)
            (i32.gt_s (local.get $t) (local.get $end_own))))
        (local.set $line (local.get $group))
        (if
          (i32.lt_s (local.get $line) (local.get $end))
          (then
            (loop
              (local.set $origin
                (i32.sub
                  (i32.add
                    (local.get $scratch)
                    (i32.mul (i32.sub (local.get $line) (local.get $group)) (i32.const 1088)))
                  (i32.mul (local.get $first_k) (i32.const 4))))
              (local.set $j (local.get $first_k))
              (local.set $mul (i32.mul (local.get $line) (i32.const 4)))
              (if
                (i32.lt_s (local.get $j) (local.get $end_k))
                (then
                  (loop
                    (local.set $add (i32.add (local.get $mul) (local.get $j)))
                    (local.set $load
                      (v128.load
                        (i32.add (local.get $buffer0) (i32.shl (local.get $add) (i32.const 2)))))
                    (v128.store
                      (i32.add (local.get $origin) (i32.shl (local.get $j) (i32.const 2)))
                      (local.get $load))
                    (local.set $j (i32.add (local.get $j) (i32.const 4)))
                    (br_if 0 (i32.lt_s (local.get $j) (local.get $end_k))))))
              (local.set $line (i32.add (local.get $line) (i32.const 1)))
              (br_if 0 (i32.lt_s (local.get $line) (local.get $end))))))
        (call $transpose_left
          (local.get $scratch)
          (i32.sub (local.get $group) (local.get $first_own))
          (i32.sub (local.get $end_k) (local.get $first_k)))
        (local.set $group (i32.add (local.get $group) (i32.const 4)))
        (br_if 0 (i32.lt_s (local.get $group) (local.get $end_own)))))))

(func $kernel11_pack_right
  (param $call i32) (param $scratch i32) (param $batch i32) (param $first_own i32)
  (param $end_own i32) (param $first_k i32) (param $end_k i32)
  (local $group i32) (local $end i32) (local $t i32) (local $line i32) (local $origin i32)
  (local $j i32) (local $buffer1 i32) (local $mul i32) (local $add i32) (local $load v128)
  (local.set $group (local.get $first_k))
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (if
    (i32.lt_s (local.get $group) (local.get $end_k))
    (then
      (loop
        (local.set $t (i32.add (local.get $group) (i32.const 4)))
        (local.set $end
          (select (local.get $end_k) (local.get $t) (i32.gt_s (local.get $t) (local.get $end_k))))
        (local.set $line (local.get $group))
        (if
          (i32.lt_s (local.get $line) (local.get $end))
          (then
            (loop
              (local.set $origin
                (i32.sub
                  (i32.add
                    (local.get $scratch)
                    (i32.mul (i32.sub (local.get $line) (local.get $group)) (i32.const 1088)))
                  (i32.mul (local.get $first_own) (i32.const 4))))
              (local.set $j (local.get $first_own))
              (local.set $mul (i32.mul (local.get $line) (i32.const 4)))
              (if
                (i32.lt_s (local.get $j) (local.get $end_own))
                (then
                  (loop
                    (local.set $add (i32.add (local.get $mul) (local.get $j)))
                    (local.set $load
                      (v128.load
                        (i32.add (local.get $buffer1) (i32.shl (local.get $add) (i32.const 2)))))
                    (v128.store
                      (i32.add (local.get $origin) (i32.shl (local.get $j) (i32.const 2)))
                      (local.get $load))
                    (local.set $j (i32.add (local.get $j) (i32.const 4)))
                    (br_if 0 (i32.lt_s (local.get $j) (local.get $end_own))))))
              (local.set $line (i32.add (local.get $line) (i32.const 1)))
              (br_if 0 (i32.lt_s (local.get $line) (local.get $end))))))
        (call $copy_right
          (local.get $scratch)
          (i32.sub (local.get $group) (local.get $first_k))
          (i32.sub (local.get $end_own) (local.get $first_own)))
        (local.set $group (i32.add (local.get $group) (i32.const 4)))
        (br_if 0 (i32.lt_s (local.get $group) (local.get $end_k)))))))

(func $kernel11_finish
  (param $call i32) (param $scratch i32) (param $batch i32) (param $first_row i32)
  (param $end_row i32) (param $first_column i32) (param $end_column i32)
  (local $line i32) (local $origin i32) (local $j i32) (local $result v128) (local $mul i32)
  (local $add i32) (local $buffer2 i32)
  (local.set $line (local.get $first_row))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (if
    (i32.lt_s (local.get $line) (local.get $end_row))
    (then
      (loop
        (local.set $origin
          (i32.sub
            (i32.add
              (local.get $scratch)
              (i32.mul (i32.sub (local.get $line) (local.get $first_row)) (i32.const 1088)))
            (i32.mul (local.get $first_column) (i32.const 4))))
        (local.set $j (local.get $first_column))
        (local.set $mul (i32.mul (local.get $line) (i32.const 4)))
        (if
          (i32.lt_s (local.get $j) (local.get $end_column))
          (then
            (loop
              (local.set $result
                (v128.load offset=8704
                  (i32.add (local.get $origin) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $add (i32.add (local.get $mul) (local.get $j)))
              (v128.store
                (i32.add (local.get $buffer2) (i32.shl (local.get $add) (i32.const 2)))
                (local.get $result))
              (local.set $j (i32.add (local.get $j) (i32.const 4)))
              (br_if 0 (i32.lt_s (local.get $j) (local.get $end_column))))))
        (local.set $line (i32.add (local.get $line) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $line) (local.get $end_row)))))))

(func $kernel11_cost
  (param $call i32)
  (result f32)
  (local $size i32)
  (local.set $size (i32.load offset=12 (local.get $call)))
  (return
    (f32.mul
      (f32.mul
        (f32.mul
          (f32.mul (f32.const 0.25) (f32.convert_i32_s (i32.const 1)))
          (f32.convert_i32_s (local.get $size)))
        (f32.convert_i32_s (i32.const 4)))
      (f32.convert_i32_s (i32.const 20)))))
