_PROGRAM FAULTY;
_BEGIN
  WRITE('BEFORE');
  CODE(17ПИ14=15ПВLOAD,) (* FAULT: no segment lies at this zone; give --segment ZONE=FILE *)
_END.
