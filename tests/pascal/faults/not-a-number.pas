_PROGRAM FAULTY;
_VAR T: TEXT; I: INTEGER;
_BEGIN
  WRITE('BEFORE');
  WRITELN(T, 'TEN'); RESET(T);
  READ(T, I) (* FAULT: the text being read is not a number *)
_END.
