package neon

import (
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shapes is what holds for a vector register throughout a routine. Each map has the exceptions.
type shapes struct {
	varied   map[reg.ID]bool // its lanes may differ
	spread   map[reg.ID]bool // it is more than a broadcast number that only multiplies
	unmasked map[reg.ID]bool // it may hold something other than the result of a comparison
}

func lacks(exceptions map[reg.ID]bool, o operand.Op) bool {
	v, ok := o.(reg.Register)
	return ok && !exceptions[v.ID()]
}

func (s shapes) isUniform(o operand.Op) bool { return lacks(s.varied, o) }

// isFactor reports whether o is kept in its first lane alone.
func (s shapes) isFactor(o operand.Op) bool { return lacks(s.spread, o) }

func (s shapes) isMask(o operand.Op) bool { return lacks(s.unmasked, o) }

func findShapes(function *ir.Function) shapes {
	s := shapes{map[reg.ID]bool{}, map[reg.ID]bool{}, map[reg.ID]bool{}}
	for known := -1; known < len(s.varied); {
		known = len(s.varied)
		for _, in := range function.Instructions() {
			for _, v := range in.OutputRegisters() {
				if !s.keepsUniform(in) || !operand.IsYMM(v) {
					s.varied[v.ID()] = true
				}
			}
		}
	}
	for _, in := range function.Instructions() {
		for _, v := range in.OutputRegisters() {
			s.spread[v.ID()] = s.spread[v.ID()] || !broadcasts(in)
			s.unmasked[v.ID()] = s.unmasked[v.ID()] || !strings.Contains(in.Opcode, "CMP")
		}
		for i, o := range in.Operands {
			v, ok := o.(reg.Register)
			if ok && (!broadcasts(in) || i == 0) && (!multiplies(in) || i > 1) {
				s.spread[v.ID()] = true
			}
		}
	}
	// A product can take only one of its factors from a lane.
	for _, in := range function.Instructions() {
		if multiplies(in) && s.isFactor(in.Operands[0]) && s.isFactor(in.Operands[1]) {
			s.spread[in.Operands[1].(reg.Register).ID()] = true
		}
	}
	return s
}

func broadcasts(in *ir.Instruction) bool { return strings.HasPrefix(in.Opcode, "VBROADCASTS") }

func multiplies(in *ir.Instruction) bool { return laneRules[in.Opcode].multiplies }

func (s shapes) keepsUniform(in *ir.Instruction) bool {
	if broadcasts(in) || laneRules[in.Opcode].clears(in.Operands) {
		return true
	}
	_, byLanes := laneRules[in.Opcode]
	return byLanes && !slices.ContainsFunc(in.Operands, func(o operand.Op) bool {
		_, isConstant := o.(operand.Constant)
		return !isConstant && !s.isUniform(o)
	})
}
