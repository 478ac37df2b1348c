// Everyday writes each of the everyday problems, with its data, to a folder of its name.
//
//	go run ./bench/everyday [-scaled] FOLDER
package main

import (
	"flag"
	"log"
	"path/filepath"

	"github.com/spida-solver/spida/internal/testkit/everyday"
)

func main() {
	log.SetFlags(0)
	scaled := flag.Bool("scaled", false, "give each unknown a unit from 1e-3 to 1e3")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: everyday [-scaled] FOLDER")
	}
	for _, p := range everyday.All() {
		if err := p.Write(filepath.Join(flag.Arg(0), p.Name), *scaled); err != nil {
			log.Fatal(err)
		}
	}
}
