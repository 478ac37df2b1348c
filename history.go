package spida

import "time"

const (
	// maxRecords bounds the history. When it is full, every second record is dropped.
	maxRecords = 4096
	// recordWidth is the count of numbers in a record.
	recordWidth = 8
)

// A history holds evenly spaced records, and always the latest, as the numbers that a checkpoint stores.
type history struct {
	numbers []float64
	seen    int // the records offered so far
	halved  int // record i stays if 2^halved divides i
}

func (h *history) add(r Record) {
	if (h.seen-1)%(1<<h.halved) != 0 { // The previous record was there only as the latest.
		h.numbers = h.numbers[:len(h.numbers)-recordWidth]
	}
	if len(h.numbers) == maxRecords*recordWidth {
		for i := range maxRecords / 2 {
			copy(h.numbers[i*recordWidth:(i+1)*recordWidth], h.numbers[2*i*recordWidth:])
		}
		h.numbers = h.numbers[:len(h.numbers)/2]
		h.halved++
	}
	h.seen++
	h.numbers = append(h.numbers, r.Objective, r.Bound, r.Gap, r.PrimalResidual, r.DualResidual, r.Error,
		float64(r.Iteration), float64(r.Elapsed))
}

func (h *history) records(tol float64) []Record {
	var records []Record
	for n := h.numbers; len(n) >= recordWidth; n = n[recordWidth:] {
		records = append(records, Record{Certificate{n[0], n[1], n[2], n[3], n[4], n[5]}, int(n[6]), time.Duration(n[7]), tol})
	}
	return records
}
