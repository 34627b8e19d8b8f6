;; less → bool[] +1
(func $kernel8
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $runs i32) (local $units i32) (local $first i32) (local $t i32) (local $end i32)
  (local $t_1 i32) (local $t_2 i32) (local $unit i32) (local $buffer0 i32) (local $load f32)
  (local $less i32) (local $buffer1 i32) (local $select f32) (local $buffer2 i32)
  (local.set $runs (i32.const 1))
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
  (local.set $load (f32.load (local.get $buffer0)))
  (local.set $less (f32.lt (f32.const 0) (local.get $load)))
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (local.set $select
    (f32.reinterpret_i32
      (select
        (i32.reinterpret_f32 (local.get $load))
        (i32.reinterpret_f32 (f32.const 1))
        (local.get $less))))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (if
    (i32.lt_s (local.get $unit) (local.get $end))
    (then
      (loop
        (i32.store (local.get $buffer1) (local.get $less))
        (f32.store (local.get $buffer2) (local.get $select))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $end)))))))

(func $kernel8_cost
  (param $call i32)
  (result f32)
  (return (f32.mul (f32.const 6) (f32.convert_i32_s (i32.const 1)))))
