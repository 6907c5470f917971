  (* The printer's control codes, which are those of GOST whatever the program's code is. *)
  LINEFEED = '≡175'; STOP = '≡172'; TAB = '≡173'; AGAIN = '≡174';
  (* In 1988 this code ended a text as well, and a line from the terminal. *)
  ETX = '≡377';
  (* The cells in which the library of 1988 kept the start of OUTPUT, the place in it, and the
     channels to print on, of which 1 is the terminal. *)
  OUTSTART = 75205B; OUTPLACE = 75224B; CHANNELS = 76013B;
  WIDEST = 128;
  SECTOR = 256;
  (* Drums 4 to 27 hold local files. The monitor and a job's cards use the ones before them. *)
  FIRSTDRUM = 4; DRUMSECTORS = 2560;
  (* The last quarter page, which the back end leaves free, and the control word that names it. *)
  STAGE = 77400B; STAGED = 4000770300000000C; TOMEMORY = 10000000000000C;
  (* This is a tenth of the largest integer, so a number above it cannot take another digit. *)
  TENTH = 109951162777;
  (* The operations on a store. *)
  OPENING = 0; SIZING = 1; GETTING = 2; SETTING = 3; DRAFTING = 4; KEEPING = 5;
  BUCKETS = 1021;
_TYPE
  DIGIT = '0'..'9';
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
    DIRTY, CHANGED: BOOLEAN;            (* the buffer; the file since it was attached *)
    HOST: INTEGER;                      (* the store of an external file *)
    BUFFER: WORDS
  _END;
  (* A disposed variable. Its first word holds its size above the address of the next. *)
  HOLE = @INTEGER;
  (* A BRANCH statement that is under way, and the way to its next arm. *)
  CHOICE = _RECORD EARLIER: @CHOICE; TAG, ARM: INTEGER _END;
_VAR
  READER, PRINTER: STREAM;
  (* The text that has come in, the next character of it, and whether INPUT@ awaits that. *)
  CARD: _ARRAY [0..15] _OF INTEGER; NEXT: INTEGER; STALE: BOOLEAN;
  (* Whether the input has ended, whether INPUT is a line from BIND, and whether that has been read. *)
  DRAINED, BOUND, SPENT: BOOLEAN; OVERRUN: INTEGER;
  (* LOG keeps all that has been read, and HELD what waits to be printed. A program has them only if it needs them. *)
  LOG, HELD: @DRUMFILE;
  LINE: _ARRAY [0..22] _OF INTEGER; COLUMN, FILLING, BYTES: INTEGER;
  (* The last character, the control code that awaits its operand, and whether the text has ended. *)
  STRUCK, ESCAPE: CHAR; MUTE: BOOLEAN;
  (* This pointer stays zero, so its array is all of memory. *)
  CORE: @_ARRAY [0..77777B] _OF INTEGER;
  (* A dialogue of 1988 keeps here the last word of the buffer of OUTPUT, which is otherwise zero; the
     bytes that do not yet fill a word; and the text from which commands are read. *)
  OUTEND, PARTIAL, PARTCOUNT: INTEGER; COMMAND: @STREAM;
  NEWEST: @DRUMFILE; SPARE, TAKEN: INTEGER;
  BOTTOM, TOP, LIMIT, NOTHING: INTEGER; HOLES: HOLE; FULL: BOOLEAN;
  LATEST: @CHOICE;
  PREFIX, SERIAL: INTEGER;
  REQUEST: _ARRAY [0..3] _OF INTEGER; BASE: INTEGER;
  (* The first and the last word of each segment that is loaded. *)
  LOADED: _ARRAY [1..16] _OF _RECORD ORIGIN, BEYOND: INTEGER _END; DEPTH: INTEGER;
