// Tutorial is the Go program of docs/tutorial.md. Run it from the root of the repository.
package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/linop"
	"github.com/spida-solver/spida/model/regression"
)

func main() {
	names, x, y, err := readTable("examples/data/bikes.csv")
	if err != nil {
		log.Fatal(err)
	}
	problem := regression.Problem{X: linop.Dense(len(y), len(names), x), Y: y}
	v, err := regression.CrossValidate(context.Background(), problem, regression.Grid{}, regression.Folds{}, spida.Settings{})
	if err != nil {
		log.Fatal(err) // The input is bad.
	}
	if v.Status != spida.Optimal {
		log.Fatalf("not certified: %v", v.Status)
	}
	for j, w := range v.Fits[v.Simplest].Coefficients() {
		fmt.Printf("%-12s %6.1f\n", names[j], w)
	}
}

// readTable returns the last column of a CSV file as y, and the others, row after row, as x.
func readTable(path string) (names []string, x, y []float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, nil, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, nil, nil, err
	}
	if len(rows) == 0 {
		return nil, nil, nil, fmt.Errorf("%s is empty", path)
	}
	last := len(rows[0]) - 1
	for _, row := range rows[1:] {
		for j, cell := range row {
			value, err := strconv.ParseFloat(cell, 64)
			switch {
			case err != nil:
				return nil, nil, nil, err
			case j == last:
				y = append(y, value)
			default:
				x = append(x, value)
			}
		}
	}
	return rows[0][:last], x, y, nil
}
