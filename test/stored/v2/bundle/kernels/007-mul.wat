;; mul → f32[edge=node+edge]
(func $kernel7
  (param $call i32) (param $scratch i32) (param $task i32) (param $tasks i32)
  (local $size i32) (local $runs i32) (local $units i32) (local $first i32) (local $t i32)
  (local $end i32) (local $t_1 i32) (local $t_2 i32) (local $unit i32) (local $point i32)
  (local $begin i32) (local $stop i32) (local $t_3 i32) (local $j i32) (local $buffer1 i32)
  (local $buffer0 i32) (local $load v128) (local $load_1 v128) (local $t_4 v128)
  (local $counter v128) (local $size_1 i32) (local $size_2 v128) (local $less v128)
  (local $buffer2 i32) (local $lessEqual v128) (local $and v128) (local $load_2 v128)
  (local $t_5 v128) (local $buffer3 i32) (local $size_3 i32) (local $size_4 v128) (local $add v128)
  (local $lessEqual_1 v128) (local $size_5 i32) (local $size_6 v128) (local $less_1 v128)
  (local $and_1 v128) (local $load_3 v128) (local $t_6 v128) (local $select v128) (local $mul v128)
  (local $buffer4 i32) (local $load_4 v128) (local $load_5 v128) (local $t_7 v128)
  (local $mul_1 v128) (local $buffer5 i32)
  (local.set $size (i32.load offset=24 (local.get $call)))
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
  (local.set $buffer1 (i32.load offset=4 (local.get $call)))
  (local.set $buffer0 (i32.load (local.get $call)))
  (local.set $size_1 (i32.load offset=28 (local.get $call)))
  (local.set $size_2 (i32x4.splat (local.get $size_1)))
  (local.set $buffer2 (i32.load offset=8 (local.get $call)))
  (local.set $buffer3 (i32.load offset=12 (local.get $call)))
  (local.set $size_3 (i32.load offset=32 (local.get $call)))
  (local.set $size_4 (i32x4.splat (local.get $size_3)))
  (local.set $size_5 (i32.load offset=36 (local.get $call)))
  (local.set $size_6 (i32x4.splat (local.get $size_5)))
  (local.set $buffer4 (i32.load offset=16 (local.get $call)))
  (local.set $buffer5 (i32.load offset=20 (local.get $call)))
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
              (local.set $load
                (v128.load (i32.add (local.get $buffer0) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $t_4
                (v128.and
                  (local.get $load)
                  (i32x4.gt_s
                    (i32x4.splat (i32.sub (local.get $stop) (local.get $j)))
                    (v128.const i32x4 0 1 2 3))))
              (local.set $load_1
                (v128.load32_lane 3
                  (i32.add
                    (local.get $buffer1)
                    (i32.shl (i32x4.extract_lane 3 (local.get $t_4)) (i32.const 2)))
                  (v128.load32_lane 2
                    (i32.add
                      (local.get $buffer1)
                      (i32.shl (i32x4.extract_lane 2 (local.get $t_4)) (i32.const 2)))
                    (v128.load32_lane 1
                      (i32.add
                        (local.get $buffer1)
                        (i32.shl (i32x4.extract_lane 1 (local.get $t_4)) (i32.const 2)))
                      (v128.load32_splat
                        (i32.add
                          (local.get $buffer1)
                          (i32.shl (i32x4.extract_lane 0 (local.get $t_4)) (i32.const 2))))))))
              (local.set $counter
                (i32x4.add (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $j))))
              (local.set $less (i32x4.lt_s (local.get $counter) (local.get $size_2)))
              (local.set $lessEqual (i32x4.le_s (i32x4.splat (i32.const 0)) (local.get $counter)))
              (local.set $and (v128.and (local.get $lessEqual) (local.get $less)))
              (local.set $t_5
                (v128.and
                  (v128.and
                    (local.get $counter)
                    (i32x4.gt_s
                      (i32x4.splat (i32.sub (local.get $stop) (local.get $j)))
                      (v128.const i32x4 0 1 2 3)))
                  (local.get $and)))
              (local.set $load_2
                (v128.and
                  (v128.load32_lane 3
                    (i32.add
                      (local.get $buffer2)
                      (i32.shl (i32x4.extract_lane 3 (local.get $t_5)) (i32.const 2)))
                    (v128.load32_lane 2
                      (i32.add
                        (local.get $buffer2)
                        (i32.shl (i32x4.extract_lane 2 (local.get $t_5)) (i32.const 2)))
                      (v128.load32_lane 1
                        (i32.add
                          (local.get $buffer2)
                          (i32.shl (i32x4.extract_lane 1 (local.get $t_5)) (i32.const 2)))
                        (v128.load32_splat
                          (i32.add
                            (local.get $buffer2)
                            (i32.shl (i32x4.extract_lane 0 (local.get $t_5)) (i32.const 2)))))))
                  (local.get $and)))
              (local.set $add (i32x4.add (local.get $counter) (local.get $size_4)))
              (local.set $lessEqual_1 (i32x4.le_s (i32x4.splat (i32.const 0)) (local.get $add)))
              (local.set $less_1 (i32x4.lt_s (local.get $add) (local.get $size_6)))
              (local.set $and_1 (v128.and (local.get $lessEqual_1) (local.get $less_1)))
              (local.set $t_6
                (v128.and
                  (v128.and
                    (local.get $add)
                    (i32x4.gt_s
                      (i32x4.splat (i32.sub (local.get $stop) (local.get $j)))
                      (v128.const i32x4 0 1 2 3)))
                  (local.get $and_1)))
              (local.set $load_3
                (v128.and
                  (v128.load32_lane 3
                    (i32.add
                      (local.get $buffer3)
                      (i32.shl (i32x4.extract_lane 3 (local.get $t_6)) (i32.const 2)))
                    (v128.load32_lane 2
                      (i32.add
                        (local.get $buffer3)
                        (i32.shl (i32x4.extract_lane 2 (local.get $t_6)) (i32.const 2)))
                      (v128.load32_lane 1
                        (i32.add
                          (local.get $buffer3)
                          (i32.shl (i32x4.extract_lane 1 (local.get $t_6)) (i32.const 2)))
                        (v128.load32_splat
                          (i32.add
                            (local.get $buffer3)
                            (i32.shl (i32x4.extract_lane 0 (local.get $t_6)) (i32.const 2)))))))
                  (local.get $and_1)))
              (local.set $select
                (v128.bitselect (local.get $load_2) (local.get $load_3) (local.get $less)))
              (local.set $mul (f32x4.mul (local.get $load_1) (local.get $select)))
              (local.set $load_4
                (v128.load (i32.add (local.get $buffer4) (i32.shl (local.get $j) (i32.const 2)))))
              (local.set $t_7
                (v128.and
                  (local.get $load_4)
                  (i32x4.gt_s
                    (i32x4.splat (i32.sub (local.get $stop) (local.get $j)))
                    (v128.const i32x4 0 1 2 3))))
              (local.set $load_5
                (v128.load32_lane 3
                  (i32.add
                    (local.get $buffer1)
                    (i32.shl (i32x4.extract_lane 3 (local.get $t_7)) (i32.const 2)))
                  (v128.load32_lane 2
                    (i32.add
                      (local.get $buffer1)
                      (i32.shl (i32x4.extract_lane 2 (local.get $t_7)) (i32.const 2)))
                    (v128.load32_lane 1
                      (i32.add
                        (local.get $buffer1)
                        (i32.shl (i32x4.extract_lane 1 (local.get $t_7)) (i32.const 2)))
                      (v128.load32_splat
                        (i32.add
                          (local.get $buffer1)
                          (i32.shl (i32x4.extract_lane 0 (local.get $t_7)) (i32.const 2))))))))
              (local.set $mul_1 (f32x4.mul (local.get $mul) (local.get $load_5)))
              (if
                (i32.gt_s (i32.sub (local.get $stop) (local.get $j)) (i32.const 3))
                (then
                  (v128.store
                    (i32.add (local.get $buffer5) (i32.shl (local.get $j) (i32.const 2)))
                    (local.get $mul_1)))
                (else
                  (v128.store32_lane 0
                    (i32.add (local.get $buffer5) (i32.shl (local.get $j) (i32.const 2)))
                    (local.get $mul_1))
                  (if
                    (i32.gt_s (i32.sub (local.get $stop) (local.get $j)) (i32.const 1))
                    (then
                      (v128.store32_lane offset=4 1
                        (i32.add (local.get $buffer5) (i32.shl (local.get $j) (i32.const 2)))
                        (local.get $mul_1))
                      (if
                        (i32.gt_s (i32.sub (local.get $stop) (local.get $j)) (i32.const 2))
                        (then
                          (v128.store32_lane offset=8 2
                            (i32.add (local.get $buffer5) (i32.shl (local.get $j) (i32.const 2)))
                            (local.get $mul_1))))))))
              (local.set $j (i32.add (local.get $j) (i32.const 4)))
              (br_if 0 (i32.lt_s (local.get $j) (local.get $stop))))))
        (local.set $unit (i32.add (local.get $unit) (i32.const 1)))
        (br_if 0 (i32.lt_s (local.get $unit) (local.get $end)))))))

(func $kernel7_cost
  (param $call i32)
  (result f32)
  (local $size i32)
  (local.set $size (i32.load offset=24 (local.get $call)))
  (return (f32.mul (f32.const 5.25) (f32.convert_i32_s (local.get $size)))))
