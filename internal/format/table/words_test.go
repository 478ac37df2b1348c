package table

import (
	"fmt"
	"testing"
)

func TestFrames(t *testing.T) {
	for text, want := range map[string]string{
		"town,size,sold\nYork,1.5,yes\n\nBath,,no\nYork,3,NA\n": `3×3 [1 1.5 1 0 NaN 0 1 3 NaN] columns town|size|sold [[Bath York] [] [no yes]] [2 4 5]`,
		"name;x;kind\nAl;1,5;b c\nBo;2;a\n":                     `2×2 [1.5 1 2 0] columns x|kind rows Al|Bo notes 1 [[] [a b c]] [2 3]`,
		"cap,class\nflat,e\nbell,p\nflat,p\n":                   `3×2 [1 0 0 1 1 1] columns cap|class [[bell flat] [e p]] [2 3 4]`,
		"sex,class,age\nm,1st,\nf,2nd,4\nm,2nd,7\nf,1st,9\n":    `4×3 [1 0 NaN 0 1 4 1 1 7 0 0 9] columns sex|class|age [[f m] [1st 2nd] []] [2 3 4 5]`,
		"5.1,a\n4.9,b\n": `2×2 [5.1 0 4.9 1] [[] [a b]] [1 2]`,
	} {
		a, err := readText(text, Request{AllowWords: true, AllowMissing: true})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := fmt.Sprint(show(a), " ", a.Levels, " ", a.Lines); got != want {
			t.Errorf("%q:\ngot  %s\nwant %s", text, got, want)
		}
	}
	for _, text := range []string{"x,y\n1,2\n3,oops\n4,5\n", "x,y\n1,$2\n3,$4\n4,$5\n", "x,y\na,2\na,4\nTotal,6\n"} {
		if a, err := readText(text, Request{AllowWords: true}); err == nil {
			t.Errorf("%q: spoilt numbers or a total are read as %s", text, show(a))
		}
	}
}
