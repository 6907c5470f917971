(* ---- Stand-ins for the resident routines of the dialogue system ДЖИН. All are reconstructed. ---- *)

_PROCEDURE OPERATOR(FIRST, LAST: INTEGER); EXTERNAL;

_PROCEDURE PASSON;
_BEGIN _IF (COMMAND <> 0) _AND _NOT ATEOF(COMMAND@) _THEN ADVANCE(COMMAND@) _END;

_FUNCTION UPCOMING: CHAR;
_BEGIN _IF COMMAND = 0 _THEN UPCOMING := ETX _ELSE UPCOMING := PEEK(COMMAND@) _END;

_PROCEDURE BLANKS;
_BEGIN _WHILE UPCOMING = ' ' _DO PASSON _END;

(* A block of ДЖИН starts with the command that called it, which is asked for here, and with the
   record of its user. Word 1 of that holds the user's rights, of which member 3 is to play at any
   hour; word 8 is the time allowed, and word 10 the user's number. *)
_PROCEDURE ARRIVE(_VAR LINE: STREAM; _VAR USER: WORDS; SIZE: INTEGER);
_VAR I: INTEGER;
_BEGIN
  _FOR I := 0 _TO SIZE - 1 _DO USER[I] := 0;
  USER[1] := [3]; USER[8] := 1000000000; USER[10] := '419900';
  I := ' ==* ≡172'; BIND(I, 6);
  COMMAND := REF(LINE); ERASE(LINE);
  _WHILE LOOK <> ETX _DO _BEGIN EMIT(LINE, LOOK); ONWARD _END;
  EMIT(LINE, ETX); REOPEN(LINE)
_END;

(* A block ends by passing a command on to another, and there is no other here. *)
_PROCEDURE DEPART(_VAR LINE: STREAM; _VAR USER: WORDS; SIZE: INTEGER);
_BEGIN
  SIGNOFF; FINISH;
  WRITE(' THE PROGRAM HAS HANDED OVER TO ANOTHER BLOCK OF THE SYSTEM JINN, WHICH IS NOT HERE');
  _REPEAT PACKBYTE(EOT) _UNTIL PARTCOUNT = 0;
  OPERATOR(CORE@[OUTSTART], CORE@[OUTPLACE] - 1); RESTART; HALT
_END;

(* Reads a word of the command, of which LENGTH characters count, and the blanks after it. *)
_FUNCTION GETNAME(_VAR NAME: INTEGER; LENGTH: INTEGER): BOOLEAN;
_VAR COUNT: INTEGER;
_BEGIN
  BLANKS; NAME := '      '; COUNT := 0;
  _WHILE (UPCOMING >= 'А') _AND (UPCOMING <= 'Z') _OR (COUNT > 0) _AND (UPCOMING _IN DIGIT) _DO _BEGIN
    _IF (COUNT < LENGTH) _AND (COUNT < 6) _THEN INS(NAME, UPCOMING, 40 - 8 * COUNT, 8);
    COUNT := COUNT + 1; PASSON
  _END;
  BLANKS; GETNAME := COUNT > 0
_END;

(* Gives -1 if no number is next. *)
_FUNCTION GETNUMBER(BASE: INTEGER): INTEGER;
_VAR N: INTEGER;
_BEGIN
  _WHILE (UPCOMING = ' ') _OR (UPCOMING = ',') _DO PASSON;
  N := -ORD(UPCOMING >= BASE);
  _WHILE UPCOMING < BASE _DO _BEGIN N := BASE * N + UPCOMING; PASSON _END;
  BLANKS; GETNUMBER := N
_END;

(* Gives the last six decimal digits of a number, as an ALFA. *)
_FUNCTION DECIMAL(N: INTEGER): INTEGER;
_VAR I, WORD: INTEGER;
_BEGIN
  WORD := 0;
  _FOR I := 0 _TO 5 _DO _BEGIN INS(WORD, N _MOD 10, 8 * I, 8); N := N _DIV 10 _END;
  DECIMAL := WORD
_END;

(* Moves page 32 from or to a zone. The zone's number may have the unit in it already. *)
_PROCEDURE EXCHANGE(UNIT, ZONE, DIRECTION: INTEGER);
  _PROCEDURE DRUM(CONTROL: INTEGER); EXTERNAL;
_BEGIN DRUM(320000000000C _OR DIRECTION _OR SHIFT(UNIT, -12) _OR SEL(ZONE, 0, 18)) _END;

_PROCEDURE GETZONE(UNIT, ZONE: INTEGER);
_BEGIN EXCHANGE(UNIT, ZONE, TOMEMORY) _END;

_PROCEDURE PUTZONE(UNIT, ZONE: INTEGER);
_BEGIN EXCHANGE(UNIT, ZONE, 0) _END;

