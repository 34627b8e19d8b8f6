;; sumBy → f32[node, embedding=4] +1
(func $kernel12
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $runs i32) (local $size i32) (local $buffer1 i32) (local $units i32) (local $first i32)
  (local $t i32) (local $end i32) (local $t_1 i32) (local $t_2 i32) (local $low i32)
  (local $high i32) (local $middle i32) (local $low_1 i32) (local $high_1 i32) (local $middle_1 i32)
  (local $bound i32) (local $bound_1 i32) (local $unit i32) (local $point i32) (local $begin i32)
  (local $stop i32) (local $t_3 i32) (local $sum v128) (local $load i32) (local $add i32)
  (local $load_1 i32) (local $k i32) (local $buffer3 i32) (local $buffer0 i32) (local $load_2 i32)
  (local $buffer2 i32) (local $load_3 i32) (local $mul i32) (local $add_1 i32) (local $load_4 v128)
  (local $buffer4 i32) (local $load_5 f32) (local $load_6 v128) (local $j i32) (local $result v128)
  (local $buffer5 i32) (local $load_7 v128) (local $add_2 v128) (local $buffer6 i32)
  (local $load_8 v128) (local $sub v128) (local $buffer7 i32) (local $load_9 v128)
  (local $mul_1 v128) (local $buffer8 i32) (local $load_10 v128) (local $add_3 v128)
  (local $less v128) (local $buffer9 i32) (local $load_11 f32) (local $load_12 v128)
  (local $mul_2 v128) (local $select v128) (local $mul_3 i32) (local $add_4 i32)
  (local $buffer10 i32)
  (local.set $runs (i32.div_u (i32.const 7) (i32.const 4)))
  (local.set $size (i32.load offset=44 (local.get $call)))
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (local.set $units
    (i32.add
      (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $size) (i32.const 2))))
      (local.get $size)))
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
  (local.set $low (i32.const 0))
  (local.set $high (local.get $size))
  (if
    (i32.lt_s (local.get $low) (local.get $high))
    (then
      (loop
        (local.set $middle (i32.div_u (i32.add (local.get $low) (local.get $high)) (i32.const 2)))
        (if
          (i32.lt_s
            (i32.add
              (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $middle) (i32.const 2))))
              (local.get $middle))
            (local.get $first))
          (then
            (local.set $low (i32.add (local.get $middle) (i32.const 1))))
          (else
            (local.set $high (local.get $middle))))
        (br_if 0 (i32.lt_s (local.get $low) (local.get $high))))))
  (local.set $low_1 (i32.const 0))
  (local.set $high_1 (local.get $size))
  (if
    (i32.lt_s (local.get $low_1) (local.get $high_1))
    (then
      (loop
        (local.set $middle_1
          (i32.div_u (i32.add (local.get $low_1) (local.get $high_1)) (i32.const 2)))
        (if
          (i32.lt_s
            (i32.add
              (i32.load
                (i32.add (local.get $buffer1) (i32.shl (local.get $middle_1) (i32.const 2))))
              (local.get $middle_1))
            (local.get $end))
          (then
            (local.set $low_1 (i32.add (local.get $middle_1) (i32.const 1))))
          (else
            (local.set $high_1 (local.get $middle_1))))
        (br_if 0 (i32.lt_s (local.get $low_1) (local.get $high_1))))))
  (local.set $bound (i32.mul (local.get $low) (local.get $runs)))
  (local.set $bound_1 (i32.mul (local.get $low_1) (local.get $runs)))
  (local.set $unit (local.get $bound))
  (local.set $buffer3 (i32.load offset=12 (local.get $call)))
  (local.set $buffer0 (i32.load (local.get $call)))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (local.set $buffer4 (i32.load offset=16 (local.get $call)))
  (local.set $buffer5 (i32.load offset=20 (local.get $call)))
  (local.set $buffer6 (i32.load offset=24 (local.get $call)))
  (local.set $buffer7 (i32.load offset=28 (local.get $call)))
  (local.set $buffer8 (i32.load offset=32 (local.get $call)))
  (local.set $buffer9 (i32.load offset=36 (local.get $call)))
  (local.set $load_11 (f32.load (local.get $buffer9)))
  (local.set $load_12 (f32x4.splat (local.get $load_11)))
  (local.set $buffer10 (i32.load offset=40 (local.get $call)))
  (if
    (i32.lt_s (local.get $unit) (local.get $bound_1))
    (then
      (loop
        (local.set $point (i32.div_u (local.get $unit) (local.get $runs)))
        (local.set $begin
          (i32.mul
            (i32.sub (local.get $unit) (i32.mul (local.get $point) (local.get $runs)))
            (i32.const 4)))
        (local.set $t_3 (i32.add (local.get $begin) (i32.const 4)))
        (local.set $stop
          (select (i32.const 4) (local.get $t_3) (i32.gt_s (local.get $t_3) (i32.const 4))))
        (local.set $sum (f32x4.splat (f32.const 0)))
        (local.set $load
          (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $point) (i32.const 2)))))
        (local.set $add (i32.add (local.get $point) (i32.const 1)))
        (local.set $load_1
          (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $add) (i32.const 2)))))
        (local.set $k (local.get $load))
        (if
          (i32.lt_s (local.get $k) (local.get $load_1))
          (then
            (loop
              (local.set $load_2
                (i32.load (i32.add (local.get $buffer0) (i32.shl (local.get $k) (i32.const 2)))))
              (local.set $load_3
                (i32.load
                  (i32.add (local.get $buffer2) (i32.shl (local.get $load_2) (i32.const 2)))))
              (local.set $mul (i32.mul (local.get $load_3) (i32.const 4)))
              (local.set $add_1 (i32.add (local.get $mul) (local.get $begin)))
              (local.set $load_4
                (v128.load
                  (i32.add (local.get $buffer3) (i32.shl (local.get $add_1) (i32.const 2)))))
              (local.set $load_5
                (f32.load
                  (i32.add (local.get $buffer4) (i32.shl (local.get $load_2) (i32.const 2)))))
              (local.set $load_6 (f32x4.splat (local.get $load_5)))
              (local.set $sum
                (f32x4.add (f32x4.mul (local.get $load_4) (local.get $load_6)) (local.get $sum)))
              (local.set $k (i32.add (local.get $k) (i32.const 1)))
              (br_if 0 (i32.lt_s (local.get $k) (local.get $load_1))))))
        (v128.store (local.get $scratch) (local.get $sum))
        (local.set $j (local.get $begin))
        (local.set $mul_3 (i32.mul (local.get $point) (i32.const 4)))
        (if
          (i32.lt_s (local.get $j) (local.get $stop))
          (then
            (loop
              (local.set $result
                (v128.load
                  (i32.add
                    (local.get $scratch)
                    (i32.shl (i32.sub (local.get $j) (local.get $begin)) (i32.const 2)))))
              (local.set $load_7
                (v128.load (i32.add (local.get $buffer5) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $add_2 (f32x4.add (local.get $result) (local.get $load_7)))
              (local.set $load_8
                (v128.load (i32.add (local.get $buffer6) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $sub (f32x4.sub (local.get $add_2) (local.get $load_8)))
              (local.set $load_9
                (v128.load (i32.add (local.get $buffer7) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $mul_1 (f32x4.mul (local.get $sub) (local.get $load_9)))
              (local.set $load_10
                (v128.load (i32.add (local.get $buffer8) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $add_3 (f32x4.add (local.get $mul_1) (local.get $load_10)))
              (local.set $less (f32x4.lt (f32x4.splat (f32.const 0)) (local.get $add_3)))
              (local.set $mul_2 (f32x4.mul (local.get $add_3) (local.get $load_12)))
              (local.set $select
                (v128.bitselect (local.get $add_3) (local.get $mul_2) (local.get $less)))
              (local.set $add_4 (i32.add (local.get $mul_3) (local.get $j)))
              (v128.store
                (i32.add (local.get $buffer10) (i32.shl (local.get $add_4) (i32.const 2)))
                (local.get $select))
              (local.set $j (i32.add (local.get $j) (i32.const 4)))
              (br_if 0 (i32.lt_s (local.get $j) (local.get $stop))))))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $bound_1)))))))

(func $kernel12_cost
  (param $call i32)
  (result f32)
  (local $size i32) (local $buffer1 i32)
  (local.set $size (i32.load offset=44 (local.get $call)))
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (return
    (f32.mul
      (f32.mul
        (f32.const 2.5)
        (f32.convert_i32_s
          (i32.add
            (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $size) (i32.const 2))))
            (local.get $size))))
      (f32.convert_i32_s (i32.const 4)))))
