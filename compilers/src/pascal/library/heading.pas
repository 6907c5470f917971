(*=T-,C-,R-
   The run-time library of Pascal-Autocode. A routine is compiled only if a program needs it,
   and its heading takes one whole line. Type checks are off, so pointers and integers mix and _AND and
   _OR work on bits. FAULT is known only here. No routine may recurse: none tests the stack.
   LATE is true in the dialect of 1988. *)
_PROGRAM RUNTIME;
