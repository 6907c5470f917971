(* ---- Reals as the library of 1988 wrote them. The steps and the table are those that «АДСИС:
   административная система Паскаля» describes, so even a wrong last digit is the recorded one. ---- *)

(* Multiplies together the powers of ten that the bits of N select, the lowest first. *)
_FUNCTION POWEROFTEN(N: INTEGER): REAL;
_VAR X: REAL;
_BEGIN
  X := 1;
  _IF ODD(N) _THEN X := 10;
  _IF ODD(SHIFT(N, 1)) _THEN X := X * 1E2;
  _IF ODD(SHIFT(N, 2)) _THEN X := X * 1E4;
  _IF ODD(SHIFT(N, 3)) _THEN X := X * 1E8;
  _IF ODD(SHIFT(N, 4)) _THEN X := X * 1E16;
  POWEROFTEN := X
_END;

(* Gives a little more than half a unit of the last place. *)
_FUNCTION HALFUNIT(PLACES: INTEGER): REAL;
_BEGIN
  _CASE PLACES _OF
    1: HALFUNIT := 5.000000000001137E-2; 2: HALFUNIT := 5.000000000002558E-3;
    3: HALFUNIT := 5.000000000006111E-4; 4: HALFUNIT := 5.000000000010552E-5;
    5: HALFUNIT := 5.000000000011939E-6; 6: HALFUNIT := 5.000000000013674E-7;
    7: HALFUNIT := 5.000000000013674E-8; 8: HALFUNIT := 5.000000000010964E-9;
    9: HALFUNIT := 5.000000000010964E-10; 10: HALFUNIT := 5.000000000010964E-11
  _END
_END;

_PROCEDURE PUTLATE(_VAR F: STREAM; X: REAL; WIDTH, PLACES: INTEGER);
_VAR EXPONENT, FIRST: INTEGER; UNIT: REAL;
_BEGIN
  _IF PLACES < 1 _THEN PLACES := 1;
  _IF PLACES > 10 _THEN PLACES := 10;
  (* That library took a width under 8 for 8, and padded by one column more than it was asked to. *)
  _IF (WIDTH >= 0) _AND (WIDTH < 8) _THEN WIDTH := 8;
  PAD(F, WIDTH - PLACES - 6);
  _IF X < 0 _THEN EMIT(F, '-') _ELSE EMIT(F, ' ');
  EXPONENT := 0;
  _IF X <> 0 _THEN _BEGIN
    (* The lowest real has no magnitude that fits, so its neighbour stands in. *)
    _IF ORD(X) = 7760000000000000C _THEN INS(X, 1, 0, 1);
    X := ABS(X); EXPONENT := (SEL(X, 41, 7) - 64) * 30103 _DIV 100000;
    _IF EXPONENT >= 0 _THEN X := X / POWEROFTEN(EXPONENT)
    _ELSE _IF EXPONENT >= -18 _THEN X := X * POWEROFTEN(-EXPONENT)
    _ELSE X := SCALED(X, -EXPONENT);
    _IF X < 1 _THEN _BEGIN X := X * 10; EXPONENT := EXPONENT - 1 _END;
    X := X + HALFUNIT(PLACES);
    _IF X >= 10 _THEN _BEGIN X := X / 10; EXPONENT := EXPONENT + 1 _END
  _END;
  FIRST := TRUNC(X); UNIT := POWEROFTEN(PLACES);
  PUTDIGITS(F, FIRST, TRUNC((X - FIRST) * UNIT), TRUNC(UNIT), EXPONENT)
_END;
