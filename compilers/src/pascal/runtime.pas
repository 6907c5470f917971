(*=T-,C-,R-
   The run-time library of Pascal-Autocode. It is compiled with every program, and routines that the
   program cannot reach are left out. Type checks are off, so pointers and integers mix and _AND and
   _OR work on bits. FAULT is known only here. No routine may recurse: none tests the stack. *)
_PROGRAM RUNTIME;
_CONST
  EOL = '≡175'; EOT = '≡172';
  WIDEST = 128;
  SECTOR = 256;
  (* Drums 4 to 27 hold local files. The monitor and a job's cards use the ones before them. *)
  FIRSTDRUM = 4; DRUMSECTORS = 2560;
  (* The last quarter page, which the back end leaves free, and the control word that names it. *)
  STAGE = 77400B; STAGED = 4000770300000000C; TOMEMORY = 10000000000000C;
  (* A number of which this is a tenth may not take another digit. *)
  TENTH = 109951162777;
_TYPE
  WORDS = _ARRAY [0..255] _OF INTEGER;
  CHARS = _ARRAY [0..5] _OF CHAR;
  STREAM = _RECORD
    DEVICE: (DRUM, KEYBOARD, PAPER);
    VIEW: @WORDS;                       (* the buffer variable *)
    ENDED: BOOLEAN
  _END;
  (* A chain of sectors. Word 0 of each is the number of the next; 0 is no sector. *)
  DRUMFILE = _RECORD
    HEAD: STREAM;
    OLDER: @DRUMFILE;                   (* the file opened before this one *)
    SIZE, BITS: INTEGER;                (* the words of a component, and the bits kept of each *)
    LENGTH, UNREAD: INTEGER;            (* in components *)
    FIRST, CURRENT, LAST: INTEGER;      (* sectors *)
    SLOT, USED: INTEGER;                (* the next word of the buffer, and its bits that are taken *)
    DIRTY: BOOLEAN;
    BUFFER: WORDS
  _END;
  (* A disposed variable. Its first word holds its size above the address of the next. *)
  HOLE = @INTEGER;
_VAR
  READER, PRINTER: STREAM;
  (* The text that has come in, the next character of it, and whether INPUT@ awaits that. *)
  CARD: _ARRAY [0..15] _OF INTEGER; NEXT: INTEGER; STALE: BOOLEAN;
  LINE: _ARRAY [0..22] _OF INTEGER; COLUMN, FILLING, BYTES: INTEGER;
  NEWEST: @DRUMFILE; SPARE, TAKEN: INTEGER;
  BOTTOM, TOP, LIMIT, NOTHING: INTEGER; HOLES: HOLE;

_PROCEDURE PRINT(TEXT: INTEGER); EXTERNAL;
_PROCEDURE INTAKE(TEXT: INTEGER); EXTERNAL;

_PROCEDURE START(SOURCE, SINK: INTEGER);
_BEGIN
  READER.DEVICE := KEYBOARD; READER.VIEW := SOURCE; STALE := TRUE;
  PRINTER.DEVICE := PAPER; PRINTER.VIEW := SINK; PRINTER.ENDED := TRUE
_END;

(* ---- The printer ---- *)

_PROCEDURE STRIKE(C: CHAR);
_BEGIN
  LINE[FILLING] := SHIFT(LINE[FILLING], -8) _OR C;
  BYTES := BYTES + 1;
  _IF BYTES = 6 _THEN _BEGIN FILLING := FILLING + 1; BYTES := 0 _END
_END;

_PROCEDURE FEED;
_BEGIN
  STRIKE(EOL);
  _REPEAT STRIKE(EOT) _UNTIL BYTES = 0;
  PRINT(REF(LINE));
  COLUMN := 0; FILLING := 0
_END;

_PROCEDURE SHOW(C: CHAR);
_VAR COUNT: INTEGER;
_BEGIN
  _IF C = EOL _THEN FEED
  _ELSE _BEGIN
    COUNT := 1;
    _IF C >= 200B _THEN _BEGIN COUNT := C - 200B; C := ' ' _END;
    _WHILE COUNT > 0 _DO _BEGIN
      _IF COLUMN = WIDEST _THEN FEED;
      STRIKE(C); COLUMN := COLUMN + 1; COUNT := COUNT - 1
    _END
  _END
_END;

_PROCEDURE FINISH;
_BEGIN _IF COLUMN > 0 _THEN FEED _END;

(* ---- The reader. It is asked for a line only when the program looks at it. ---- *)

_FUNCTION BYTE(_VAR TEXT: WORDS; INDEX: INTEGER): CHAR;
_VAR WORD: INTEGER;
_BEGIN
  WORD := INDEX _DIV 6;
  BYTE := SEL(TEXT[WORD], 40 - 8 * (INDEX - 6 * WORD), 8)
_END;

_FUNCTION WINDOW(_VAR F: STREAM): INTEGER;
_VAR C: CHAR;
_BEGIN
  _IF (F.DEVICE = KEYBOARD) _AND STALE _THEN _BEGIN
    _IF NEXT = 0 _THEN _BEGIN CARD[0] := '≡172     '; INTAKE(REF(CARD)) _END;
    C := BYTE(CARD, NEXT);
    NEXT := NEXT + 1;
    _IF (C = EOL) _OR (NEXT = 96) _THEN NEXT := 0;
    F.VIEW@[0] := C; F.ENDED := C = EOT; STALE := FALSE
  _END;
  WINDOW := F.VIEW
_END;

(* ---- Files on the drum. One that fits into its buffer never goes there. ---- *)

_PROCEDURE MOVE(NUMBER, DIRECTION: INTEGER);
  _PROCEDURE DRUM(CONTROL: INTEGER); EXTERNAL;
_BEGIN
  DRUM(STAGED _OR DIRECTION _OR SHIFT(FIRSTDRUM + SHIFT(NUMBER, 7), -12) _OR SEL(NUMBER, 0, 7))
_END;

_FUNCTION CLAIM: INTEGER;
_VAR STAGING: @WORDS;
_BEGIN
  _IF SPARE <> 0 _THEN _BEGIN
    CLAIM := SPARE; MOVE(SPARE, TOMEMORY);
    STAGING := STAGE; SPARE := STAGING@[0]
  _END _ELSE _BEGIN
    TAKEN := TAKEN + 1; CLAIM := TAKEN;
    _IF TAKEN = DRUMSECTORS _THEN FAULT('the drums have no more room for files')
  _END
_END;

_PROCEDURE SAVE(_VAR F: DRUMFILE);
_VAR STAGING: @WORDS;
_BEGIN STAGING := STAGE; STAGING@ := F.BUFFER; MOVE(F.CURRENT, 0) _END;

_PROCEDURE RESTORE(_VAR F: DRUMFILE; NUMBER: INTEGER);
_VAR STAGING: @WORDS;
_BEGIN MOVE(NUMBER, TOMEMORY); STAGING := STAGE; F.BUFFER := STAGING@; F.CURRENT := NUMBER _END;

_PROCEDURE STEP(_VAR F: DRUMFILE);
_BEGIN
  F.USED := F.USED + F.BITS;
  _IF F.USED + F.BITS > 48 _THEN _BEGIN F.USED := 0; F.SLOT := F.SLOT + 1 _END
_END;

_PROCEDURE STORE(_VAR F: DRUMFILE);
_VAR I, WORD: INTEGER;
_BEGIN
  _FOR I := 0 _TO F.SIZE - 1 _DO _BEGIN
    _IF F.SLOT = SECTOR _THEN _BEGIN
      _IF F.FIRST = 0 _THEN _BEGIN F.FIRST := CLAIM; F.CURRENT := F.FIRST _END;
      F.LAST := CLAIM; F.BUFFER[0] := F.LAST; SAVE(F);
      F.CURRENT := F.LAST; F.SLOT := 1
    _END;
    WORD := SHIFT(SHIFT(F.HEAD.VIEW@[I], F.BITS - 48), F.USED);
    _IF F.USED <> 0 _THEN WORD := WORD _OR F.BUFFER[F.SLOT];
    F.BUFFER[F.SLOT] := WORD; STEP(F)
  _END;
  F.LENGTH := F.LENGTH + 1; F.DIRTY := TRUE
_END;

_PROCEDURE RECALL(_VAR F: DRUMFILE);
_VAR I: INTEGER;
_BEGIN
  F.HEAD.ENDED := F.UNREAD = 0;
  _IF F.HEAD.ENDED _THEN EXIT;
  F.UNREAD := F.UNREAD - 1;
  _FOR I := 0 _TO F.SIZE - 1 _DO _BEGIN
    _IF F.SLOT = SECTOR _THEN _BEGIN RESTORE(F, F.BUFFER[0]); F.SLOT := 1 _END;
    F.HEAD.VIEW@[I] := SHIFT(SHIFT(F.BUFFER[F.SLOT], -F.USED), 48 - F.BITS);
    STEP(F)
  _END
_END;

(* ---- REWRITE, RESET, PUT, GET, EOF and EOLN ---- *)

_PROCEDURE ERASE(_VAR F: DRUMFILE);
_VAR STAGING: @WORDS;
_BEGIN
  _CASE F.HEAD.DEVICE _OF
    KEYBOARD: FAULT('INPUT cannot be written');
    PAPER: _BEGIN COLUMN := 0; FILLING := 0; BYTES := 0 _END;
    DRUM: _BEGIN
      _IF F.FIRST <> 0 _THEN _BEGIN
        STAGING := STAGE; STAGING@[0] := SPARE; MOVE(F.LAST, 0); SPARE := F.FIRST
      _END;
      F.FIRST := 0; F.CURRENT := 0; F.LENGTH := 0; F.SLOT := 1; F.USED := 0;
      F.DIRTY := FALSE; F.HEAD.ENDED := TRUE
    _END
  _END
_END;

_PROCEDURE REWIND(_VAR F: DRUMFILE);
_BEGIN
  _IF F.HEAD.DEVICE = PAPER _THEN FAULT('OUTPUT cannot be read');
  _IF F.HEAD.DEVICE = KEYBOARD _THEN EXIT;
  _IF F.CURRENT <> F.FIRST _THEN _BEGIN
    _IF F.DIRTY _THEN SAVE(F);
    RESTORE(F, F.FIRST)
  _END;
  F.DIRTY := FALSE; F.SLOT := 1; F.USED := 0; F.UNREAD := F.LENGTH;
  RECALL(F)
_END;

_PROCEDURE APPEND(_VAR F: STREAM);
_BEGIN
  _CASE F.DEVICE _OF
    PAPER: SHOW(SEL(F.VIEW@[0], 0, 8));
    DRUM: _IF F.ENDED _THEN STORE(F) _ELSE FAULT('a file can be written only at its end');
    KEYBOARD: FAULT('INPUT cannot be written')
  _END
_END;

_FUNCTION ATEOF(_VAR F: STREAM): BOOLEAN;
_VAR VIEW: INTEGER;
_BEGIN
  _IF F.DEVICE = KEYBOARD _THEN VIEW := WINDOW(F);
  ATEOF := F.ENDED
_END;

(* The next character of a text, or the end-of-text code. *)
_FUNCTION PEEK(_VAR F: STREAM): CHAR;
_BEGIN _IF ATEOF(F) _THEN PEEK := EOT _ELSE PEEK := F.VIEW@[0] _END;

_FUNCTION ATEOLN(_VAR F: STREAM): BOOLEAN;
_BEGIN ATEOLN := ATEOF(F) _OR (F.VIEW@[0] = EOL) _END;

_PROCEDURE ADVANCE(_VAR F: STREAM);
_BEGIN
  _IF F.DEVICE = PAPER _THEN FAULT('OUTPUT cannot be read');
  _IF ATEOF(F) _THEN FAULT('reading past the end of a file');
  _IF F.DEVICE = KEYBOARD _THEN STALE := TRUE _ELSE RECALL(F)
_END;

_PROCEDURE OPEN(_VAR F: DRUMFILE; VIEW, SIZE, BITS: INTEGER);
_BEGIN
  F.HEAD.DEVICE := DRUM; F.HEAD.VIEW := VIEW; F.SIZE := SIZE; F.BITS := BITS;
  F.FIRST := 0; ERASE(F);
  F.OLDER := NEWEST; NEWEST := REF(F)
_END;

(* Closes the files that lie at or above an address of the stack. *)
_PROCEDURE CLOSE(LOWEST: INTEGER);
_BEGIN
  _WHILE ORD(NEWEST) >= LOWEST _DO _BEGIN ERASE(NEWEST@); NEWEST := NEWEST@.OLDER _END
_END;

(* ---- WRITE ---- *)

_PROCEDURE EMIT(_VAR F: STREAM; C: CHAR);
_BEGIN F.VIEW@[0] := C; APPEND(F) _END;

_PROCEDURE PAD(_VAR F: STREAM; COUNT: INTEGER);
_BEGIN
  _WHILE COUNT > 0 _DO _BEGIN EMIT(F, ' '); COUNT := COUNT - 1 _END
_END;

_PROCEDURE PUTCHAR(_VAR F: STREAM; C: CHAR; WIDTH: INTEGER);
_BEGIN PAD(F, WIDTH - 1); EMIT(F, C) _END;

(* The first COUNT characters of a word. *)
_PROCEDURE PUTWORD(_VAR F: STREAM; WORD, COUNT: INTEGER);
_BEGIN
  _WHILE COUNT > 0 _DO _BEGIN
    EMIT(F, SHIFT(WORD, 40)); WORD := SHIFT(WORD, -8); COUNT := COUNT - 1
  _END
_END;

_PROCEDURE PUTTEXT(_VAR F: STREAM; TEXT: @INTEGER; LENGTH, WIDTH: INTEGER);
_BEGIN
  PAD(F, WIDTH - LENGTH);
  _WHILE LENGTH > 6 _DO _BEGIN PUTWORD(F, TEXT@, 6); TEXT := SUCC(TEXT); LENGTH := LENGTH - 6 _END;
  PUTWORD(F, TEXT@, LENGTH)
_END;

_PROCEDURE PUTALFA(_VAR F: STREAM; WORD, WIDTH: INTEGER);
_BEGIN PAD(F, WIDTH - 6); PUTWORD(F, WORD, 6) _END;

_PROCEDURE PUTNAME(_VAR F: STREAM; NAME, WIDTH: INTEGER);
_VAR LENGTH: INTEGER;
_BEGIN
  LENGTH := 6;
  _WHILE SHIFT(NAME, 40) = ' ' _DO _BEGIN NAME := SHIFT(NAME, -8); LENGTH := LENGTH - 1 _END;
  PAD(F, WIDTH - LENGTH); PUTWORD(F, NAME, LENGTH)
_END;

(* The code of a digit is its value. *)
_PROCEDURE PUTINTEGER(_VAR F: STREAM; N, WIDTH: INTEGER);
_VAR DIGITS: _ARRAY [1..14] _OF CHAR; COUNT, BORROW: INTEGER; NEGATIVE: BOOLEAN;
_BEGIN
  (* Whatever an overflow has left in the exponent is dropped. *)
  N := SEL(N, 0, 41); NEGATIVE := N < 0; COUNT := 0; BORROW := 0;
  (* The lowest integer has no negative, so one is taken off here and put back digit by digit. *)
  _IF NEGATIVE _THEN _BEGIN N := -1 - N; BORROW := 1 _END;
  _REPEAT
    COUNT := COUNT + 1; DIGITS[COUNT] := N _MOD 10 + BORROW; N := N _DIV 10;
    _IF DIGITS[COUNT] = 10 _THEN DIGITS[COUNT] := 0 _ELSE BORROW := 0
  _UNTIL (N = 0) _AND (BORROW = 0);
  PAD(F, WIDTH - COUNT - ORD(NEGATIVE));
  _IF NEGATIVE _THEN EMIT(F, '-');
  _FOR COUNT := COUNT _DOWNTO 1 _DO EMIT(F, DIGITS[COUNT])
_END;

(* X times a power of ten. Powers up to the 17th are exact. *)
_FUNCTION SCALED(X: REAL; POWER: INTEGER): REAL;
_VAR FACTOR: REAL; I: INTEGER;
_BEGIN
  _WHILE (POWER <> 0) _AND (X <> 0) _DO _BEGIN
    FACTOR := 1; I := 0;
    _REPEAT FACTOR := FACTOR * 10; I := I + 1 _UNTIL (I = 17) _OR (I = ABS(POWER));
    _IF POWER > 0 _THEN _BEGIN X := X * FACTOR; POWER := POWER - I _END
    _ELSE _BEGIN X := X / FACTOR; POWER := POWER + I _END
  _END;
  SCALED := X
_END;

_PROCEDURE PUTREAL(_VAR F: STREAM; X: REAL; WIDTH, PLACES: INTEGER);
_VAR EXPONENT, DIGITS, UNIT: INTEGER;
_BEGIN
  _IF PLACES < 1 _THEN PLACES := 1;
  _IF PLACES > 10 _THEN PLACES := 10;
  PAD(F, WIDTH - PLACES - 7);
  _IF X < 0 _THEN EMIT(F, '-') _ELSE EMIT(F, ' ');
  UNIT := TRUNC(SCALED(1, PLACES)); EXPONENT := 0; DIGITS := 0;
  _IF X <> 0 _THEN _BEGIN
    (* The binary exponent gives a decimal one that is at most one too low. *)
    EXPONENT := (SEL(X, 41, 7) - 65) * 30103 _DIV 100000 - 1;
    _REPEAT
      EXPONENT := EXPONENT + 1;
      DIGITS := ROUND(ABS(SCALED(X, PLACES - EXPONENT)))
    _UNTIL DIGITS < 10 * UNIT
  _END;
  EMIT(F, DIGITS _DIV UNIT); EMIT(F, '.');
  _WHILE UNIT > 1 _DO _BEGIN UNIT := UNIT _DIV 10; EMIT(F, DIGITS _DIV UNIT _MOD 10) _END;
  EMIT(F, 'E');
  _IF EXPONENT < 0 _THEN EMIT(F, '-') _ELSE EMIT(F, '+');
  EMIT(F, ABS(EXPONENT) _DIV 10); EMIT(F, ABS(EXPONENT) _MOD 10)
_END;

(* ---- READ ---- *)

_FUNCTION GETCHAR(_VAR F: STREAM): CHAR;
_BEGIN
  _IF PEEK(F) = EOL _THEN GETCHAR := ' ' _ELSE GETCHAR := PEEK(F);
  ADVANCE(F)
_END;

(* The last line of a local file may lack its end. *)
_PROCEDURE SKIPLINE(_VAR F: STREAM);
_BEGIN
  _WHILE _NOT ATEOLN(F) _DO ADVANCE(F);
  _IF _NOT ATEOF(F) _THEN ADVANCE(F)
_END;

_FUNCTION ACCEPT(_VAR F: STREAM; C: CHAR): BOOLEAN;
_BEGIN
  _IF PEEK(F) = C _THEN _BEGIN ADVANCE(F); ACCEPT := TRUE _END _ELSE ACCEPT := FALSE
_END;

(* Reads up to the first digit of a number, and tells whether it is negative. *)
_FUNCTION MINUS(_VAR F: STREAM): BOOLEAN;
_BEGIN
  _WHILE ACCEPT(F, ' ') _OR ACCEPT(F, EOL) _DO;
  _IF ATEOF(F) _THEN FAULT('reading a number past the end of a file');
  MINUS := _NOT ACCEPT(F, '+') _AND ACCEPT(F, '-');
  _IF PEEK(F) > '9' _THEN FAULT('the text being read is not a number')
_END;

_FUNCTION GETINTEGER(_VAR F: STREAM): INTEGER;
_VAR N: INTEGER; NEGATIVE: BOOLEAN;
_BEGIN
  NEGATIVE := MINUS(F); N := 0;
  _WHILE PEEK(F) <= '9' _DO _BEGIN
    _IF (N > TENTH) _OR (N = TENTH) _AND (PEEK(F) > 5 + ORD(NEGATIVE)) _THEN
      FAULT('the integer being read is too large');
    (* Only the last digit of the lowest integer could overflow, so it is subtracted. *)
    _IF NEGATIVE _THEN GETINTEGER := -10 * N - PEEK(F) _ELSE GETINTEGER := 10 * N + PEEK(F);
    _IF N = TENTH _THEN N := TENTH + 1 _ELSE N := 10 * N + PEEK(F);
    ADVANCE(F)
  _END
_END;

(* Digits beyond the precision of a word count only for their place. *)
_FUNCTION GETREAL(_VAR F: STREAM): REAL;
_VAR N, POWER: INTEGER; NEGATIVE, FRACTION: BOOLEAN;
_BEGIN
  NEGATIVE := MINUS(F); N := 0; POWER := 0; FRACTION := FALSE;
  _REPEAT
    _WHILE PEEK(F) <= '9' _DO _BEGIN
      _IF N < TENTH _THEN N := 10 * N + PEEK(F) _ELSE POWER := POWER + 1;
      _IF FRACTION _THEN POWER := POWER - 1;
      ADVANCE(F)
    _END;
    FRACTION := _NOT FRACTION _AND ACCEPT(F, '.')
  _UNTIL _NOT FRACTION;
  _IF ACCEPT(F, 'E') _OR ACCEPT(F, '⏨') _THEN POWER := POWER + GETINTEGER(F);
  _IF NEGATIVE _THEN N := -N;
  GETREAL := SCALED(N, POWER)
_END;

(* ---- The heap ---- *)

_PROCEDURE HEAPAT(ADDRESS, SIZE, NONE: INTEGER);
_BEGIN BOTTOM := ADDRESS; TOP := ADDRESS; LIMIT := ADDRESS + SIZE; NOTHING := NONE _END;

_PROCEDURE UNLINK(BEFORE, P: HOLE);
_BEGIN INS(BEFORE@, P@, 0, 15) _END;

(* A hole of the right size is used first, then new words, and last a part of a larger hole. *)
_FUNCTION ALLOCATE(SIZE: INTEGER): INTEGER;
_VAR BEFORE, P, LARGER: HOLE;
_BEGIN
  _IF SIZE < 1 _THEN SIZE := 1;
  BEFORE := REF(HOLES); P := HOLES; LARGER := 0;
  _WHILE P <> 0 _DO _BEGIN
    _IF SHIFT(P@, 15) = SIZE _THEN _BEGIN UNLINK(BEFORE, P); ALLOCATE := P; EXIT _END;
    _IF (SHIFT(P@, 15) > SIZE) _AND (P + SHIFT(P@, 15) - SIZE <> NOTHING) _THEN LARGER := P;
    BEFORE := P; P := SEL(P@, 0, 15)
  _END;
  (* NIL is an address, at which no variable may start. *)
  _IF TOP = NOTHING _THEN TOP := TOP + 1;
  _IF SIZE <= LIMIT - TOP _THEN _BEGIN ALLOCATE := TOP; TOP := TOP + SIZE _END
  _ELSE _IF LARGER = 0 _THEN ALLOCATE := NOTHING
  _ELSE _BEGIN
    LARGER@ := LARGER@ - SHIFT(SIZE, -15); ALLOCATE := LARGER + SHIFT(LARGER@, 15)
  _END
_END;

_PROCEDURE RELEASE(P: HOLE; SIZE: INTEGER);
_BEGIN
  _IF (P = NOTHING) _OR (P < BOTTOM) _OR (P >= TOP) _OR (P = HOLES) _THEN
    FAULT('DISPOSE of a pointer that has no variable');
  _IF SIZE < 1 _THEN SIZE := 1;
  P@ := SHIFT(SIZE, -15) _OR HOLES; HOLES := P
_END;

(* Holes are forgotten, so that whatever is made after the mark lies above it. *)
_FUNCTION MARK: INTEGER;
_BEGIN HOLES := 0; MARK := TOP _END;

_PROCEDURE CUTBACK(PLACE: INTEGER);
_BEGIN
  _IF (PLACE < BOTTOM) _OR (PLACE > TOP) _THEN FAULT('ROLLUP of a pointer that SETUP has not set');
  TOP := PLACE; HOLES := 0
_END;

(* ---- ALFA, sets and calls through a parameter ---- *)

_PROCEDURE GATHER(_VAR SIX: CHARS; _VAR WORD: INTEGER);
_VAR I, PACKED: INTEGER;
_BEGIN
  _FOR I := 0 _TO 5 _DO PACKED := SHIFT(PACKED, -8) _OR SEL(SIX[I], 0, 8);
  WORD := PACKED
_END;

_PROCEDURE SPREAD(_VAR SIX: CHARS; _VAR WORD: INTEGER);
_VAR I, REST: INTEGER;
_BEGIN
  REST := WORD;
  _FOR I := 0 _TO 5 _DO _BEGIN SIX[I] := SHIFT(REST, 40); REST := SHIFT(REST, -8) _END
_END;

(* A number with the sign of A - B, the words being compared character by character. *)
_FUNCTION ORDER(A, B: INTEGER): INTEGER;
_BEGIN
  _IF SHIFT(A, 24) = SHIFT(B, 24) _THEN ORDER := SEL(A, 0, 24) - SEL(B, 0, 24)
  _ELSE ORDER := SHIFT(A, 24) - SHIFT(B, 24)
_END;

_FUNCTION MEMBERS(LOW, HIGH: INTEGER): INTEGER;
_BEGIN
  _IF LOW > HIGH _THEN FAULT('a range of members in a set is reversed');
  MEMBERS := SHIFT(SHIFT(7777777777777777C, HIGH - LOW - 47), LOW)
_END;

(* The value of an argument. Kinds 2 and 3 are variables, and kinds 1 and 2 are integers. *)
_FUNCTION FETCH(KIND: INTEGER; CONTENT: @INTEGER; WANTSREAL: BOOLEAN): INTEGER;
_VAR X: REAL;
_BEGIN
  _IF KIND >= 2 _THEN CONTENT := CONTENT@;
  _IF WANTSREAL _AND ((KIND = 1) _OR (KIND = 2)) _THEN _BEGIN X := ORD(CONTENT); CONTENT := X _END;
  FETCH := CONTENT
_END;

_BEGIN
_END.
