(* Where this dialect parts from standard Pascal. *)
_PROGRAM READINGS;
_TYPE
  LETTER = 'A'..'Z';
  CELL = _RECORD VALUE: INTEGER; NEXT: LINK _END;
  LINK = @CELL;
_VAR I, N: INTEGER; P, Q: LINK; X: REAL;
_FUNCTION LOUD(N: INTEGER): INTEGER; _BEGIN WRITE(N:2); LOUD := N _END;
_FUNCTION BUMP: INTEGER; _BEGIN N := N + 100; BUMP := 1 _END;
_BEGIN
  N := 3;
  _FOR I := 1 _TO N _DO _IF I = 2 _THEN N := 5;
  WRITELN('BOUND IS REREAD', I:2);
  I := -7; WRITELN('FLOOR', I _DIV 2:3, I _MOD 2:2, 7 _DIV (-2):3, 7 _MOD (-2):3);
  WRITELN('TRUNC', TRUNC(-2.5):3, TRUNC(2.5):2, TRUNC(-4.0):3, ROUND(2.5):2, ROUND(-2.5):3);
  X := 1 + 1E-7; WRITELN('NEAR', X = 1, X > 1, (*=R-*) X = 1, X > 1 (*=R+*), 9E18 > -9E18);
  WRITELN('IN', 'Q' _IN LETTER, '7' _IN LETTER);
  WRITELN('ALFA', 'ЯЯЯЯЯЯ' > '111111', 'AAAAA1' < 'AAAAA2');
  WRITE('ORDER'); I := LOUD(1) - LOUD(2) * LOUD(3);
  _IF (LOUD(4) = 0) _AND (LOUD(5) = 0) _THEN;
  N := 1; WRITELN(N + BUMP:2);
  NEW(P); NEW(Q); P@.VALUE := 1; P@.NEXT := Q; Q@.VALUE := 2;
  _WITH P@ _DO _BEGIN P := NEXT; WRITELN('WITH FOLLOWS', VALUE:2) _END;
  I := 0; INS(I, 5, 6, 3); WRITELN('BITS', I:4, SEL(I, 6, 2):2, ORD(REF(N)) - ORD(REF(I)):2)
_END.
