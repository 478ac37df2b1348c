package xlsx

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// A converter writes the cells of one sheet. To ask for a cell's type or style makes the library build
// a tree of the whole sheet, so it does that only where the answer matters.
type converter struct {
	file       *excelize.File
	name       string
	dateStyles map[int]bool
	from1904   bool
}

func newConverter(file *excelize.File, name string) *converter {
	c := &converter{file: file, name: name, dateStyles: map[int]bool{}}
	for id := 0; ; id++ {
		style, err := file.GetStyle(id)
		if err != nil {
			break
		}
		if showsDate(style) {
			c.dateStyles[id] = true
		}
	}
	if properties, err := file.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		c.from1904 = *properties.Date1904
	}
	return c
}

// literal matches the parts of a number format that are no codes: text, padding, colours and locales.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

// showsDate knows the built-in formats of dates and times, from ECMA-376, part 1, 18.8.30.
func showsDate(style *excelize.Style) bool {
	if style.CustomNumFmt != nil {
		return strings.ContainsAny(literal.ReplaceAllString(*style.CustomNumFmt, ""), "ymdhsYMDHS")
	}
	id := style.NumFmt
	return (14 <= id && id <= 22) || (27 <= id && id <= 36) || (45 <= id && id <= 47) || (50 <= id && id <= 58) || (71 <= id && id <= 81)
}

var quoter = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\r", " ", "\n", " ")

func asNumber(cell string) (float64, bool) {
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

func (c *converter) appendCell(text []byte, cell string, i, j int) ([]byte, error) {
	value, isNumber := asNumber(cell)
	switch {
	case cell == "":
		return text, c.checkEmpty(reference(i, j))
	case !isNumber:
		return append(append(append(text, '"'), quoter.Replace(cell)...), '"'), nil
	case len(c.dateStyles) == 0 || !c.isDate(reference(i, j)):
		return append(text, cell...), nil
	}
	date, err := excelize.ExcelDateToTime(value, c.from1904)
	if err != nil {
		return nil, fmt.Errorf("cell %s is shown as a date, and %s is none", reference(i, j), cell)
	}
	return append(text, strings.TrimSuffix(date.Round(time.Second).Format("2006-01-02T15:04:05"), "T00:00:00")...), nil
}

func reference(i, j int) string {
	name, _ := excelize.CoordinatesToCellName(j+1, i+1) // The library has read a cell there.
	return name
}

func (c *converter) isDate(cell string) bool {
	if style, _ := c.file.GetCellStyle(c.name, cell); !c.dateStyles[style] {
		return false
	}
	kind, _ := c.file.GetCellType(c.name, cell)
	return kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber
}

// checkEmpty refuses a formula that a program wrote and no spreadsheet has worked out.
func (c *converter) checkEmpty(cell string) error {
	formula, err := c.file.GetCellFormula(c.name, cell)
	if err != nil || formula == "" {
		return err
	}
	kind, _ := c.file.GetCellType(c.name, cell)
	if merged, _ := c.file.GetCellValue(c.name, cell, raw); merged != "" || kind == excelize.CellTypeFormula { // The result is empty text.
		return nil
	}
	return fmt.Errorf("cell %s has a formula and no value; open the workbook in a spreadsheet, and save it", cell)
}
