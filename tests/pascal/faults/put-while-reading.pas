_PROGRAM FAULTY;
_VAR F: _FILE _OF INTEGER;
_BEGIN
  WRITE('BEFORE');
  PUT(F); RESET(F);
  PUT(F) (* FAULT: a file can be written only at its end *)
_END.
