_PROGRAM FAULTY;
_VAR TEXT: _ARRAY [1..8] _OF CHAR; A: ALFA; I: INTEGER;
_BEGIN
  WRITE('BEFORE');
  _FOR I _TO 4 _DO PACK(TEXT, I, A) (* FAULT: PACK goes beyond the end of the array *)
_END.
