package binding

import (
	"github.com/spida-solver/spida/internal/job"
	"github.com/spida-solver/spida/model/tv"
)

func (r *request) restoration(solve job.Restorer) (*tv.Problem, work) {
	r.takeMethod(job.RestorationMethods)
	given := r.dense(r.real(r.need("image", 3)))
	p := &tv.Problem{
		Image:  tv.Image{Channels: given.Shape[0], Rows: given.Shape[1], Cols: given.Shape[2], Pixels: given.Data},
		Lambda: r.positive("lam"), Anisotropic: option[bool](r, "anisotropic"), NoBox: option[bool](r, "no_box"),
	}
	return p, func() (*job.Outcome, error) {
		result, o, err := job.Restore(r.ctx, solve, *p, r.settings)
		if err == nil {
			r.give("image", result.Image.Pixels, false, given.Shape...)
		}
		return o, err
	}
}

func denoise(r *request) work {
	_, run := r.restoration(tv.Denoise)
	return run
}

func deblur(r *request) work {
	_, run := r.restoration(tv.Deblur)
	return run
}

func inpaint(r *request) work {
	_, run := r.restoration(tv.Inpaint)
	return run
}
