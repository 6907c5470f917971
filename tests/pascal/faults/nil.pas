_PROGRAM FAULTY;
_VAR P: @INTEGER;
_BEGIN
  WRITE('BEFORE');
  P := _NIL;
  P@ := 1 (* FAULT: the pointer is NIL or has no value; NEW too gives NIL when the heap is full *)
_END.
