#!/bin/sh
# Runs the C compiler in its arguments, and makes it build kernels without optimising or inlining,
# which takes 40% of the time. The hand-written runtime, known by its threads, is built as usual.
case " $* " in
  *" -pthread "*) exec "$@" ;;
  *) exec "$@" -O0 -Dalways_inline=noinline ;;
esac
