_PROGRAM FAULTY;
_VAR F: _FILE _OF _ARRAY [1..1000] _OF REAL;
_BEGIN
  WRITE('BEFORE');
  _WHILE TRUE _DO
    PUT(F) (* FAULT: the drums have no more room for files *)
_END.
