  (* The characters that await the channel, and the tables to and from GOST. *)
  QUEUE: _ARRAY [0..127] _OF CHAR; QUEUED: INTEGER; MIDLINE: BOOLEAN; TOGOST, FROMGOST: @WORDS;
