(*=T-,C-,R-
   The run-time library of Pascal-Autocode. It is compiled with every program, and routines that the
   program cannot reach are left out. Type checks are off, so pointers and integers mix and _AND and
   _OR work on bits. FAULT is known only here. No routine may recurse: none tests the stack.
   LATE is true in the dialect of 1988. *)
_PROGRAM RUNTIME;
_CONST
