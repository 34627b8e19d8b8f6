;; sum → f32[node]
(func $kernel1
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $runs i32) (local $size i32) (local $units i32) (local $first i32) (local $t i32)
  (local $end i32) (local $t_1 i32) (local $t_2 i32) (local $unit i32) (local $sum v128)
  (local $k i32) (local $buffer0 i32) (local $mul i32) (local $add i32) (local $load v128)
  (local $abs v128) (local $result f32) (local $t_3 v128) (local $buffer1 i32)
  (local.set $runs (i32.const 1))
  (local.set $size (i32.load offset=8 (local.get $call)))
  (local.set $units (i32.mul (local.get $size) (local.get $runs)))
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
  (if
    (i32.lt_s (local.get $unit) (local.get $end))
    (then
      (loop
        (local.set $sum (f32x4.splat (f32.const 0)))
        (local.set $k (i32.const 0))
        (local.set $mul (i32.mul (local.get $unit) (i32.const 4)))
        (if
          (i32.le_s (i32.add (local.get $k) (i32.const 4)) (i32.const 4))
          (then
            (loop
              (local.set $add (i32.add (local.get $mul) (local.get $k)))
              (local.set $load
                (v128.load (i32.add (local.get $buffer0) (i32.shl (local.get $add) (i32.const 2)))))
              (local.set $abs (f32x4.abs (local.get $load)))
              (local.set $sum (f32x4.add (local.get $sum) (local.get $abs)))
              (local.set $k (i32.add (local.get $k) (i32.const 4)))
              (br_if 0 (i32.le_s (i32.add (local.get $k) (i32.const 4)) (i32.const 4))))))
        (local.set $t_3
          (f32x4.add
            (local.get $sum)
            (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $sum) (local.get $sum))))
        (local.set $result
          (f32x4.extract_lane 0
            (f32x4.add
              (local.get $t_3)
              (i8x16.shuffle 4 5 6 7 0 1 2 3 12 13 14 15 8 9 10 11
                (local.get $t_3)
                (local.get $t_3)))))
        (f32.store
          (i32.add (local.get $buffer1) (i32.shl (local.get $unit) (i32.const 2)))
          (local.get $result))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $end)))))))

(func $kernel1_cost
  (param $call i32)
  (result f32)
  (local $size i32)
  (local.set $size (i32.load offset=8 (local.get $call)))
  (return
    (f32.mul
      (f32.mul
        (f32.mul (f32.const 1.75) (f32.convert_i32_s (local.get $size)))
        (f32.convert_i32_s (i32.const 4)))
      (f32.convert_i32_s (i32.const 1)))))
