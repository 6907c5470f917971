(* ---- The library of 1988 as CODE sees it: its cells, and the bodies of the routines in entries/. ---- *)

(* ДЖИН told its programs that it was there by a word, whose text is ТАМБОВ. *)
_PROCEDURE SIGNON(FIRST, LAST: INTEGER; UNDERJINN: BOOLEAN);
_BEGIN
  CORE@[OUTSTART] := FIRST; OUTEND := LAST; RESTART; CORE@[CHANNELS] := 1;
  (* These constants are all ones, the exponent of an integer as a real, minus one, and the end of a message. *)
  CORE@[74000B] := 7777777777777777C; CORE@[74022B] := 64T; CORE@[74043B] := 402T; CORE@[76017B] := ETX;
  (* These control words write to the terminal and ask after it. A program adds the addresses. *)
  CORE@[76401B] := 0420000011120000C; CORE@[76402B] := 0120000001120000C;
  _IF UNDERJINN _THEN CORE@[76233B] := 'ТАМБОВ'
_END;

_PROCEDURE PUTONE;
_BEGIN APPEND(PRINTER) _END;

(* Prints the text at an address, up to its end code. *)
_PROCEDURE ANNOUNCE(ADDRESS: INTEGER);
_BEGIN DISPLAY(ADDRESS, 77777B) _END;

(* Does BIND with the prompt at an address, or with the usual one if that is zero. *)
_PROCEDURE CONVERSE(ADDRESS: INTEGER);
_VAR USUAL: INTEGER;
_BEGIN
  USUAL := '-≡172    ';
  _IF ADDRESS = 0 _THEN ADDRESS := REF(USUAL);
  BIND(CORE@[ADDRESS], 60)
_END;

(* Writes a value whose other operands lie on the stack below TOP, and gives their lowest address. *)
_FUNCTION PUTFIELD(F: @STREAM; KIND, VALUE, TOP: INTEGER): INTEGER;
_VAR X: REAL;
_BEGIN
  _IF F = 0 _THEN F := REF(PRINTER);
  TOP := TOP - 1;
  _IF KIND _IN [0, 5, 6] _THEN TOP := TOP - 1;
  _CASE KIND _OF
    0: PUTTEXT(F@, VALUE, CORE@[TOP + 1], CORE@[TOP]);
    1: PUTCHAR(F@, VALUE, CORE@[TOP]);
    2: PUTALFA(F@, VALUE, CORE@[TOP]);
    3: _IF VALUE = 0 _THEN PUTALFA(F@, ' FALSE', CORE@[TOP]) _ELSE PUTALFA(F@, '  TRUE', CORE@[TOP]);
    4: PUTINTEGER(F@, VALUE, CORE@[TOP]);
    5: _BEGIN CORE@[REF(X)] := VALUE; PUTLATE(F@, X, CORE@[TOP], CORE@[TOP + 1]) _END;
    6: PUTTEXT(F@, VALUE, SEL(-CORE@[TOP + 1], 0, 15), 0)
  _END;
  PUTFIELD := TOP
_END;
