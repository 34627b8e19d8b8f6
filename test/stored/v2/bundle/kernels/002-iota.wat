;; iota → index<node>[node]
(func $kernel2
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $size i32) (local $runs i32) (local $units i32) (local $first i32) (local $t i32)
  (local $end i32) (local $t_1 i32) (local $t_2 i32) (local $unit i32) (local $point i32)
  (local $begin i32) (local $stop i32) (local $t_3 i32) (local $j i32) (local $counter v128)
  (local $buffer0 i32)
  (local.set $size (i32.load offset=4 (local.get $call)))
  (local.set $runs
    (i32.div_u
      (i32.sub (i32.add (local.get $size) (i32.const 1024)) (i32.const 1))
      (i32.const 1024)))
  (local.set $units (local.get $runs))
  (local.set $t (i32.rem_u (local.get $units) (local.get $tasks)))
  (local.set $first
    (i32.add
      (i32.mul (i32.div_u (local.get $units) (local.get $tasks)) (local.get $task))
      (select (local.get $t) (local.get $task) (i32.gt_s (local.get $task) (local.get $t)))))
  (local.set $t_1 (i32.add (local.get $task) (i32.const 1)))
  (local.set $t_2 (i32.rem_u (local.get $units) (local.get $tasks)))
  (local.set $end
    (i32.add
      (i32.mul (i32.div_u (local.get $units) (local.get $tasks)) (local.get $t_1))
      (select (local.get $t_2) (local.get $t_1) (i32.gt_s (local.get $t_1) (local.get $t_2)))))
  (local.set $unit (local.get $first))
  (local.set $buffer0 (i32.load (local.get $call)))
  (if
    (i32.lt_s (local.get $unit) (local.get $end))
    (then
      (loop
        (local.set $point (i32.div_u (local.get $unit) (local.get $runs)))
        (local.set $begin
          (i32.mul
            (i32.sub (local.get $unit) (i32.mul (local.get $point) (local.get $runs)))
            (i32.const 1024)))
        (local.set $t_3 (i32.add (local.get $begin) (i32.const 1024)))
        (local.set $stop
          (select (local.get $size) (local.get $t_3) (i32.gt_s (local.get $t_3) (local.get $size))))
        (local.set $j (local.get $begin))
        (if
          (i32.lt_s (local.get $j) (local.get $stop))
          (then
            (loop
              (local.set $counter
                (i32x4.add (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $j))))
              (if
                (i32.gt_s (i32.sub (local.get $stop) (local.get $j)) (i32.const 3))
                (then
                  (v128.store
                    (i32.add (local.get $buffer0) (i32.shl (local.get $j) (i32.const 2)))
                    (local.get $counter)))
                (else
                  (v128.store32_lane 0
                    (i32.add (local.get $buffer0) (i32.shl (local.get $j) (i32.const 2)))
                    (local.get $counter))
                  (if
                    (i32.gt_s (i32.sub (local.get $stop) (local.get $j)) (i32.const 1))
                    (then
                      (v128.store32_lane offset=4 1
                        (i32.add (local.get $buffer0) (i32.shl (local.get $j) (i32.const 2)))
                        (local.get $counter))
                      (if
                        (i32.gt_s (i32.sub (local.get $stop) (local.get $j)) (i32.const 2))
                        (then
                          (v128.store32_lane offset=8 2
                            (i32.add (local.get $buffer0) (i32.shl (local.get $j) (i32.const 2)))
                            (local.get $counter))))))))
              (local.set $j (i32.add (local.get $j) (i32.const 4)))
              (br_if 0 (i32.lt_s (local.get $j) (local.get $stop))))))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $end)))))))

(func $kernel2_cost
  (param $call i32)
  (result f32)
  (local $size i32)
  (local.set $size (i32.load offset=4 (local.get $call)))
  (return (f32.mul (f32.const 0.25) (f32.convert_i32_s (local.get $size)))))
