_PROGRAM FAULTY;
_VAR A: _ARRAY [1..10] _OF INTEGER; I: INTEGER;
_BEGIN
  WRITE('BEFORE');
  I := 11;
  A[I] := 0 (* FAULT: the subscript is outside 1..10 *)
_END.
