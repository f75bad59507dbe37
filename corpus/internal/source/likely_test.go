package source

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"testing"
)

func encoded(t *testing.T, name, text string) []byte {
	code, err := encodingNamed(name)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := code.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(name, err)
	}
	return raw
}

func TestEncodingsGoByWindowsAndPythonsNamesToo(t *testing.T) {
	for name, want := range map[string]string{
		"cp932": "shift_jis", "CP936": "gbk", "949": "euc-kr", "ms950": "big5", "cp1250": "windows-1250", "cp874": "windows-874",
		"cp850": "IBM Code Page 850", "cp65001": "utf-8", "utf-8-sig": "utf-8", "latin-1": "windows-1252", "euc_jp": "euc-jp", "cp1200": "UTF-16",
	} {
		if code, err := encodingNamed(name); err != nil || nameOf(code) != want {
			t.Errorf("%s gave %v, %v", name, code, err)
		}
	}
	if _, err := encodingNamed("cp1"); err == nil {
		t.Error("cp1 is known")
	}
}

func TestTheAdviceBeginsWithTheRightEncoding(t *testing.T) {
	for _, c := range [][2]string{
		{"gbk", "我们喜欢足球比赛，中央银行提高利率"}, {"big5", "我們喜歡足球比賽，中央銀行提高利率"}, {"shift_jis", "寿司と天ぷらを食べる"},
		{"euc-kr", "택배가 아직 안 왔어요"}, {"windows-1251", "Посылка не пришла в понедельник"}, {"koi8-r", "Посылка не пришла в понедельник"},
		{"windows-1250", "Chcę zamówić dzień później"}, {"windows-1250", "Jövő héten küldünk egy új műszert"}, {"windows-1250", "Večer je čas za počitek"},
		{"windows-1250", "Děkuji, balíček ještě nemám"}, {"windows-1254", "Kargo ulaşmadı, iade edeceğim"},
	} {
		raw := encoded(t, c[0], c[1])
		_, err := (&Decoder{guess: classify(raw)}).Text(raw)
		if err == nil || !strings.Contains(err.Error(), "make sense in "+c[0]) {
			t.Errorf("%s in %s: %v", c[1], c[0], err)
		}
	}
}

func TestWesternTextNeedsNoFlag(t *testing.T) {
	for _, text := range []string{"Où est la crème brûlée? Très bien", "Não há informações", "Grüße aus Köln", "Blåbær på Ærø", "Perché è così", "Café Zürich, São Paulo, Muñoz"} {
		if classify(encoded(t, "windows-1252", text)) != western {
			t.Errorf("%s is not taken as Western", text)
		}
	}
}

type letters struct{}

func (letters) Read(room []byte) (int, error) {
	for at := range room {
		room[at] = 'a'
	}
	return len(room), nil
}

func TestALineOneByteOverTheLimitIsRefused(t *testing.T) {
	s := &Source{Reader: bufio.NewReaderSize(io.MultiReader(io.LimitReader(letters{}, MaxLine-1), strings.NewReader("\n")), longestHead)}
	if _, err := s.finishLine(append(make([]byte, 0, MaxLine+8), "x\naa"...)); !errors.Is(err, errLongLine) {
		t.Errorf("got %v", err)
	}
}
