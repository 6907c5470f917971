dubna:
  type: repository
  title: "Dubna BESM-6 Emulator, at d0b2db1"
  url: https://github.com/besm6/dubna
simh:
  type: repository
  title: "SIMH, the simulator of the BESM-6"
  url: https://github.com/besm6/simh
pasauto:
  type: repository
  title: "Decompiling the Pascal-Autocode compiler"
  url: https://github.com/besm6/pasauto-re
pascal:
  type: book
  author: "Пирин, С. И."
  title: "Паскаль БЭСМ-6. Руководство по программированию"
  publisher: "Вычислительный центр АН СССР"
  date: 1979
algams:
  type: book
  title: "ГОСТ 21551-76. Язык программирования АЛГАМС"
algec:
  type: book
  title: "Soviet Cybernetics Technology: VIII. Report on the Algorithmic Language ALGEC (Final Version)"
  publisher: "RAND memorandum RM-5136-PR, translated by Wade B. Holland"
  date: 1966
eol:
  type: book
  title: "Język programowania EOL-2 dla ZAM-41. Opis"
  publisher: "Instytut Maszyn Matematycznych"
  date: 1971
cranelift:
  type: repository
  title: "Cranelift Code Generator"
  url: https://github.com/bytecodealliance/wasmtime/tree/main/cranelift
qemu:
  type: repository
  title: "Translator Internals, in the documentation of QEMU"
  url: https://github.com/qemu/qemu/blob/master/docs/devel/tcg.rst
csmith:
  type: repository
  title: "Csmith"
  url: https://github.com/csmith-project/csmith
rr:
  type: repository
  title: "rr"
  url: https://github.com/rr-debugger/rr
