;; div → f32[embedding=4]
(func $kernel10
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $runs i32) (local $units i32) (local $first i32) (local $t i32) (local $end i32)
  (local $t_1 i32) (local $t_2 i32) (local $unit i32) (local $point i32) (local $begin i32)
  (local $stop i32) (local $t_3 i32) (local $j i32) (local $buffer0 i32) (local $load v128)
  (local $buffer1 i32) (local $load_1 f32) (local $load_2 v128) (local $div v128)
  (local $buffer2 i32)
  (local.set $runs (i32.div_u (i32.const 1027) (i32.const 1024)))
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
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (local.set $load_1 (f32.load (local.get $buffer1)))
  (local.set $load_2 (f32x4.splat (local.get $load_1)))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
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
          (select (i32.const 4) (local.get $t_3) (i32.gt_s (local.get $t_3) (i32.const 4))))
        (local.set $j (local.get $begin))
        (if
          (i32.lt_s (local.get $j) (local.get $stop))
          (then
            (loop
              (local.set $load
                (v128.load (i32.add (local.get $buffer0) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $div (f32x4.div (local.get $load) (local.get $load_2)))
              (v128.store
                (i32.add (local.get $buffer2) (i32.shl (local.get $j) (i32.const 2)))
                (local.get $div))
              (local.set $j (i32.add (local.get $j) (i32.const 4)))
              (br_if 0 (i32.lt_s (local.get $j) (local.get $stop))))))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $end)))))))

(func $kernel10_cost
  (param $call i32)
  (result f32)
  (return (f32.mul (f32.const 1.25) (f32.convert_i32_s (i32.const 4)))))
