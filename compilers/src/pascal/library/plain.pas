(* ---- What only plain Pascal has. A string has a character in each word, and a set has
   32 members in each of its eight words, the least member in the lowest bit. ---- *)

_PROCEDURE PUTSTRING(_VAR F: STREAM; _VAR S: WORDS; LENGTH, WIDTH: INTEGER);
_VAR I: INTEGER;
_BEGIN
  PAD(F, WIDTH - LENGTH);
  _FOR I := 0 _TO LENGTH - 1 _DO EMIT(F, S[I])
_END;

(* Reads as much of the line as fits, and fills the string with blanks. *)
_PROCEDURE GETSTRING(_VAR F: STREAM; _VAR S: WORDS; LENGTH: INTEGER);
_VAR I: INTEGER;
_BEGIN
  _FOR I := 0 _TO LENGTH - 1 _DO _IF ATEOLN(F) _THEN S[I] := ' ' _ELSE S[I] := GETCHAR(F)
_END;

(* Gives a number with the sign of A - B. *)
_FUNCTION COLLATE(_VAR A, B: WORDS; LENGTH: INTEGER): INTEGER;
_VAR I: INTEGER;
_BEGIN
  COLLATE := 0;
  _FOR I := 0 _TO LENGTH - 1 _DO _IF A[I] <> B[I] _THEN _BEGIN COLLATE := A[I] - B[I]; EXIT _END
_END;

(* Writes the name of an enumeration's value. Its length precedes its packed characters. *)
_PROCEDURE PUTLABEL(_VAR F: STREAM; ENTRY: @INTEGER; WIDTH: INTEGER);
_BEGIN PUTTEXT(F, SUCC(ENTRY), ENTRY@, WIDTH) _END;

(* The buffer variable of a text shows a blank at the end of a line. *)
_FUNCTION GLANCE(_VAR F: STREAM): CHAR;
_BEGIN _IF ATEOLN(F) _THEN GLANCE := ' ' _ELSE GLANCE := F.VIEW@[0] _END;

(* ROUND takes halves away from zero. *)
_FUNCTION NEAREST(X: REAL): INTEGER;
_BEGIN _IF X < 0 _THEN NEAREST := -ROUND(-X) _ELSE NEAREST := ROUND(X) _END;

(* Writes X:WIDTH, with as many digits as the width has room for. *)
_PROCEDURE PUTFLOATING(_VAR F: STREAM; X: REAL; WIDTH: INTEGER);
_BEGIN PUTREAL(F, X, WIDTH, WIDTH - 7) _END;

(* Writes X:WIDTH:PLACES. A word holds twelve digits, and any beyond them are written as zeros. *)
_PROCEDURE PUTFIXED(_VAR F: STREAM; X: REAL; WIDTH, PLACES: INTEGER);
_VAR SIZE: REAL; WHOLE, ZEROS, KNOWN, UNIT, FRACTION, LENGTH, REST: INTEGER;
_BEGIN
  _IF PLACES < 0 _THEN PLACES := 0;
  SIZE := ABS(X); ZEROS := 0;
  _WHILE SCALED(SIZE, -ZEROS) >= 1E12 _DO ZEROS := ZEROS + 1;
  _IF ZEROS > 0 _THEN _BEGIN WHOLE := ROUND(SCALED(SIZE, -ZEROS)); SIZE := WHOLE _END
  _ELSE WHOLE := TRUNC(SIZE);
  KNOWN := 0; UNIT := 1;
  _WHILE (KNOWN < PLACES) _AND (KNOWN < 11) _DO _BEGIN KNOWN := KNOWN + 1; UNIT := 10 * UNIT _END;
  FRACTION := ROUND((SIZE - WHOLE) * UNIT);
  _IF FRACTION = UNIT _THEN _BEGIN WHOLE := WHOLE + 1; FRACTION := 0 _END;

  LENGTH := ORD(X < 0) + ZEROS + ORD(PLACES > 0) + PLACES; REST := WHOLE;
  _REPEAT LENGTH := LENGTH + 1; REST := REST _DIV 10 _UNTIL REST = 0;
  PAD(F, WIDTH - LENGTH);
  _IF X < 0 _THEN EMIT(F, '-');
  PUTINTEGER(F, WHOLE, 0);
  _FOR REST := 1 _TO ZEROS _DO EMIT(F, '0');
  _IF PLACES > 0 _THEN EMIT(F, '.');
  _FOR REST := 1 _TO PLACES _DO
    _IF REST > KNOWN _THEN EMIT(F, '0')
    _ELSE _BEGIN UNIT := UNIT _DIV 10; EMIT(F, FRACTION _DIV UNIT _MOD 10 + '0') _END
_END;

_FUNCTION CONTAINS(MEMBER: INTEGER; _VAR S: WORDS): BOOLEAN;
_BEGIN
  _IF (MEMBER < 0) _OR (MEMBER > 255) _THEN CONTAINS := FALSE
  _ELSE CONTAINS := SEL(S[SHIFT(MEMBER, 5)], SEL(MEMBER, 0, 5), 1)
_END;

_PROCEDURE INCLUDE(_VAR S: WORDS; LOW, HIGH: INTEGER);
_BEGIN
  _IF (LOW <= HIGH) _AND ((LOW < 0) _OR (HIGH > 255)) _THEN FAULT('a member of a set is outside 0..255');
  _FOR LOW := LOW _TO HIGH _DO S[SHIFT(LOW, 5)] := S[SHIFT(LOW, 5)] _OR SHIFT(1, -SEL(LOW, 0, 5))
_END;

(* The next three functions put their result into S, and give its address. *)
_FUNCTION UNION(_VAR A, B, S: WORDS): INTEGER;
_VAR I: INTEGER;
_BEGIN _FOR I := 0 _TO 7 _DO S[I] := A[I] _OR B[I]; UNION := REF(S) _END;

_FUNCTION INTERSECTION(_VAR A, B, S: WORDS): INTEGER;
_VAR I: INTEGER;
_BEGIN _FOR I := 0 _TO 7 _DO S[I] := A[I] _AND B[I]; INTERSECTION := REF(S) _END;

_FUNCTION DIFFERENCE(_VAR A, B, S: WORDS): INTEGER;
_VAR I: INTEGER;
_BEGIN _FOR I := 0 _TO 7 _DO S[I] := A[I] - (A[I] _AND B[I]); DIFFERENCE := REF(S) _END;

(* Whether A is a subset of B or, if REVERSED, B of A. *)
_FUNCTION SUBSET(_VAR A, B: WORDS; REVERSED: BOOLEAN): BOOLEAN;
_VAR I, SMALLER: INTEGER;
_BEGIN
  SUBSET := TRUE;
  _FOR I := 0 _TO 7 _DO _BEGIN
    _IF REVERSED _THEN SMALLER := B[I] _ELSE SMALLER := A[I];
    _IF (A[I] _AND B[I]) <> SMALLER _THEN SUBSET := FALSE
  _END
_END;
