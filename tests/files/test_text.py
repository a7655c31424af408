import gzip

import pytest

from sparql_abduct.errors import InputError
from sparql_abduct.files.text import decode, read_text

TEXT = 'ASK {\n  ?x ?p "Zoë 😀"\n}\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "q") == TEXT


def test_a_long_gzipped_file_is_read_across_its_pieces(tmp_path):
    (tmp_path / "q").write_bytes(gzip.compress(("é\r\n" * 300_001).encode(), 1))
    assert read_text(tmp_path / "q") == "é\n" * 300_001


def test_an_undeclared_code_page_is_not_guessed():
    with pytest.raises(InputError, match=r"q\.rq, line 2, column 4: the byte 0xEB .* Save the file as UTF-8") as error:
        decode('ASK\n"Zoë"'.encode("latin-1"), "q.rq")
    assert (error.value.line, error.value.column) == (2, 4)


def test_files_that_cannot_be_read_say_why(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(TEXT.encode())[:-9])
    (tmp_path / "a.zip").write_bytes(b"PK\x03\x04")
    for name, cause in {"absent": "no such file", ".": "directory", "cut.gz": "damaged", "a.zip": "damaged"}.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
