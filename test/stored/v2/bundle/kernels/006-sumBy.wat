;; sumBy → f32[node] +1
(func $kernel6
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $runs i32) (local $size i32) (local $buffer1 i32) (local $units i32) (local $first i32)
  (local $t i32) (local $end i32) (local $t_1 i32) (local $t_2 i32) (local $low i32)
  (local $high i32) (local $middle i32) (local $low_1 i32) (local $high_1 i32) (local $middle_1 i32)
  (local $bound i32) (local $bound_1 i32) (local $unit i32) (local $sum f32) (local $load i32)
  (local $add i32) (local $load_1 i32) (local $k i32) (local $buffer0 i32) (local $load_2 i32)
  (local $size_1 i32) (local $less i32) (local $lessEqual i32) (local $and i32) (local $buffer2 i32)
  (local $load_3 f32) (local $size_2 i32) (local $add_1 i32) (local $lessEqual_1 i32)
  (local $less_1 i32) (local $and_1 i32) (local $buffer3 i32) (local $load_4 f32)
  (local $select f32) (local $less_2 i32) (local $load_5 f32) (local $select_1 f32)
  (local $sqrt f32) (local $div f32) (local $select_2 f32) (local $buffer4 i32)
  (local.set $runs (i32.const 1))
  (local.set $size (i32.load offset=20 (local.get $call)))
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
  (local.set $buffer0 (i32.load (local.get $call)))
  (local.set $size_1 (i32.load offset=24 (local.get $call)))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (local.set $size_2 (i32.load offset=28 (local.get $call)))
  (local.set $buffer3 (i32.load offset=12 (local.get $call)))
  (local.set $buffer4 (i32.load offset=16 (local.get $call)))
  (if
    (i32.lt_s (local.get $unit) (local.get $bound_1))
    (then
      (loop
        (local.set $sum (f32.const 0))
        (local.set $load
          (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $unit) (i32.const 2)))))
        (local.set $add (i32.add (local.get $unit) (i32.const 1)))
        (local.set $load_1
          (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $add) (i32.const 2)))))
        (local.set $k (local.get $load))
        (if
          (i32.lt_s (local.get $k) (local.get $load_1))
          (then
            (loop
              (local.set $load_2
                (i32.load (i32.add (local.get $buffer0) (i32.shl (local.get $k) (i32.const 2)))))
              (local.set $less (i32.lt_s (local.get $load_2) (local.get $size_1)))
              (local.set $lessEqual (i32.le_s (i32.const 0) (local.get $load_2)))
              (local.set $and (i32.and (local.get $lessEqual) (local.get $less)))
              (local.set $load_3
                (f32.reinterpret_i32
                  (select
                    (i32.reinterpret_f32
                      (f32.load
                        (i32.add
                          (local.get $buffer2)
                          (i32.shl
                            (select (local.get $load_2) (i32.const 0) (local.get $and))
                            (i32.const 2)))))
                    (i32.reinterpret_f32 (f32.const 0))
                    (local.get $and))))
              (local.set $add_1 (i32.add (local.get $load_2) (local.get $size_2)))
              (local.set $lessEqual_1 (i32.le_s (i32.const 0) (local.get $add_1)))
              (local.set $less_1 (i32.lt_s (local.get $add_1) (local.get $size)))
              (local.set $and_1 (i32.and (local.get $lessEqual_1) (local.get $less_1)))
              (local.set $load_4
                (f32.reinterpret_i32
                  (select
                    (i32.reinterpret_f32
                      (f32.load
                        (i32.add
                          (local.get $buffer3)
                          (i32.shl
                            (select (local.get $add_1) (i32.const 0) (local.get $and_1))
                            (i32.const 2)))))
                    (i32.reinterpret_f32 (f32.const 0))
                    (local.get $and_1))))
              (local.set $select
                (f32.reinterpret_i32
                  (select
                    (i32.reinterpret_f32 (local.get $load_3))
                    (i32.reinterpret_f32 (local.get $load_4))
                    (local.get $less))))
              (local.set $sum (f32.add (local.get $sum) (local.get $select)))
              (local.set $k (i32.add (local.get $k) (i32.const 1)))
              (br_if 0 (i32.lt_s (local.get $k) (local.get $load_1))))))
        (local.set $less_2 (f32.lt (f32.const 0) (local.get $sum)))
        (local.set $load_5
          (f32.load (i32.add (local.get $buffer3) (i32.shl (local.get $unit) (i32.const 2)))))
        (local.set $select_1
          (f32.reinterpret_i32
            (select
              (i32.reinterpret_f32 (local.get $sum))
              (i32.reinterpret_f32 (local.get $load_5))
              (local.get $less_2))))
        (local.set $sqrt (f32.sqrt (local.get $select_1)))
        (local.set $div (f32.div (local.get $load_5) (local.get $sqrt)))
        (local.set $select_2
          (f32.reinterpret_i32
            (select
              (i32.reinterpret_f32 (local.get $div))
              (i32.reinterpret_f32 (f32.const 0))
              (local.get $less_2))))
        (f32.store
          (i32.add (local.get $buffer4) (i32.shl (local.get $unit) (i32.const 2)))
          (local.get $select_2))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $bound_1)))))))

(func $kernel6_cost
  (param $call i32)
  (result f32)
  (local $size i32) (local $buffer1 i32)
  (local.set $size (i32.load offset=20 (local.get $call)))
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (return
    (f32.mul
      (f32.mul
        (f32.const 16)
        (f32.convert_i32_s
          (i32.add
            (i32.load (i32.add (local.get $buffer1) (i32.shl (local.get $size) (i32.const 2))))
            (local.get $size))))
      (f32.convert_i32_s (i32.const 1)))))
