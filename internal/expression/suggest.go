package expression

import (
	"fmt"
	"maps"
	"slices"

	"github.com/spida-solver/spida/internal/format/problem"
)

// synonyms are other names for just what a builtin computes.
var synonyms = map[string]string{
	"sumsq": "sum_squares", "squared_l2": "sum_squares", "norm_nuc": "nuclear", "normNuc": "nuclear", "logsumexp": "log_sum_exp",
	"logdet": "log_det", "cols": "columns", "tv1d": "tv", "total_variation": "tv", "bmat": "block", "relu": "pos", "tr": "trace",
	"identity": "eye", "absolute": "abs",
}

// translations say how to write what other languages have, where no builtin is quite the same.
var translations = map[string]string{
	"quad_form":     "quadratic(x, Q) is half of it, so write 2 * quadratic(x, Q)",
	"quad_over_lin": "with a number y, write sum_squares(x) / y; with a variable y, quad_over_lin(x, y) <= t is l2(stack(2 * x, y - t)) <= y + t",
	"kl_div":        klAdvice,
	"kl":            klAdvice,
	"rel_entr":      "with data q, sum(rel_entr(x, q)) is entropy(x) - dot(log(q), x), and sum(rel_entr(q, x)) is dot(q, log(q) - log(x))",
	"entr":          "entropy has the other sign, and adds its entries, so sum(entr(x)) is -entropy(x)",
	"norm":          "write l2(x), l1(x) or linf(x), which take all entries as one vector, or nuclear(X); l2 of a matrix is its Frobenius norm, not its spectral norm",
	"norm1":         "l1(x) adds the magnitudes of all entries, also of a matrix",
	"norm2":         "l2(x) is the norm of all entries; for a matrix, that is its Frobenius norm, not its spectral norm",
	"norm_inf":      "linf(x) is the largest magnitude of all entries, also of a matrix",
	"pnorm":         "write l1(x), l2(x) or linf(x); there is no other p",
	"mixed_norm":    "l21 adds the norms of columns, so mixed_norm(X, 2, 1) is l21(transpose(X))",
	"sigma_max":     "sigma_max(X) <= t is psd(block([[t * eye(rows(X)), X], [transpose(X), t * eye(columns(X))]]))",
	"lambda_max":    "lambda_max(X) <= t is psd(t * eye(rows(X)) - X)",
	"lambda_min":    "lambda_min(X) >= t is psd(X - t * eye(rows(X)))",
	"matrix_frac":   "matrix_frac(x, P) <= t is psd(block([[P, x], [x, t]]))",
	"sum_largest":   "with a new variable s, sum_largest(x, k) is the least k * s + sum(pos(x - s))",
	"sum_smallest":  "with a new variable s, sum_smallest(x, k) is the greatest k * s - sum(pos(s - x))",
	"rfft":          "fft(x) gives all the frequencies, and is unitary",
	"fftn":          "fft(x) is unitary, so it is NumPy's fftn over the square root of the number of entries",
	"dft":           "fft(x) is the Fourier transform, over the square root of the number of entries",
	"tgv":           "with a new variable v, write a * l21(gradient(x) - v) + b * l21(gradient(v, axes=2), axes=2), which takes the whole Jacobian of v",
	"geo_mean":      "sum(log(x)) has the same maximiser, but another value",
	"inv_pos":       "write exp(-log(x))",
	"log1p":         "write log(1 + x)",
	"log2":          "write log(x) / log(2)",
	"log10":         "write log(x) / log(10)",
	"expm1":         "write exp(x) - 1",
	"softplus":      "the sum of log(1 + exp(x)) is logistic(-x)",
	"power":         "write x^p",
	"multiply":      "write a * b",
	"matmul":        "write A @ x",
	"outer":         "write a[:, None] * b[None, :]",
	"mean":          "write sum(x) / n, for n entries",
	"diff":          diffAdvice,
	"grad":          diffAdvice,
	"conv":          convAdvice,
	"convolution":   convAdvice,
	"vec":           "stack(X) goes row by row, and stack(transpose(X)) column by column",
	"concatenate":   "write hstack(a, b) or vstack(a, b), or stack(a, b) for all entries as one vector",
	"size":          "shape(x) is the list of sides, not the number of entries",
	"len":           "write shape(x)[0]",
	"fft2":          "fft(x, axes=2) is unitary, so it is NumPy's fft2 over the square root of the number of entries",
	"dct2":          "dct(x, axes=2) is the orthonormal transform",
	"conj":          "take real(z) and -imag(z); conjugate is the convex conjugate",
}

// absent are functions that have no counterpart, and whose names look like slips for others.
var absent = []string{"xexp", "sin", "cos", "dst", "irfft", "l0", "l12", "diff_pos", "inv_prod", "gmatmul", "gen_lambda_max"}

const (
	klAdvice   = "with data q, sum(kl_div(q, x)) is poisson(x, q), and sum(kl_div(x, q)) is entropy(x) - dot(log(q) + 1, x) + sum(q)"
	diffAdvice = "write x[1:] - x[:-1]; gradient(x) has one more entry, a zero at the end"
	convAdvice = "convolve(x, kernel) keeps the shape of x and repeats its edges; for the full convolution, pad x with zeros and take boundary=dirichlet"
)

// cautions are for builtins that do not mean what their names do elsewhere.
var cautions = map[string]string{
	"quadratic": "quadratic(x, Q) is half of x'Qx",
	"huber":     "huber adds its entries and is half of CVXPY's, so sum(huber(x, M)) there is 2 * huber(x, M) here",
	"logistic":  "logistic adds log(1 + exp(-x)) over its entries, so CVXPY's sum(logistic(x)) is logistic(-x) here",
	"entropy":   "entropy adds x log x over its entries, so CVXPY's sum(entr(x)) is -entropy(x) here",
	"hinge":     "hinge adds max(1 - x, 0) over its entries; pos(x) is max(x, 0) for each",
	"poisson":   "poisson(x, counts) is CVXPY's sum(kl_div(counts, x))",
	"max":       "max(x) is the largest of all entries, and maximum(a, b) compares each pair",
	"min":       "min(x) is the least of all entries, and minimum(a, b) compares each pair",
	"conjugate": "conjugate is the convex conjugate, not the complex one",

	"least_squares": "least_squares(x, A, b) is half of sum_squares(A @ x - b)",
	"log_barrier":   "log_barrier(x) is -sum(log(x))",
}

func withCaution(err error, name string) error {
	if caution, ok := cautions[name]; ok {
		return fmt.Errorf("%w (%s)", err, caution)
	}
	return err
}

// checkNotTakenForArray refuses to add up or repeat a function that has a value for each entry in
// CVXPY, and another meaning here.
func (v *value) checkNotTakenForArray() error {
	for _, t := range v.terms {
		if t.outer == nil && slices.Contains([]string{"huber", "logistic", "entropy", "hinge"}, t.name) {
			return withCaution(fmt.Errorf("%s is one number, not an array", t.text), t.name)
		}
	}
	return nil
}

// allNames lists all that a formula can call.
func allNames() []string {
	names := slices.Collect(maps.Keys(builtins()))
	return slices.AppendSeq(slices.AppendSeq(names, maps.Keys(variadics())), maps.Keys(sets()))
}

func (ev *evaluator) unknownFunction(name string) error {
	if _, isSet := sets()[name]; isSet {
		return fmt.Errorf("%s is a set; it must stand alone under subject_to", name)
	}
	foreign := slices.AppendSeq(slices.Collect(maps.Keys(translations)), maps.Keys(synonyms))
	if ev.names[name] != nil && !slices.Contains(foreign, name) {
		return fmt.Errorf("%s is not a function; write %s @ x for a product, or %s[i] for an entry", name, name, name)
	}
	meant := problem.Closest(name, slices.Concat(slices.Sorted(slices.Values(allNames())), slices.Sorted(slices.Values(foreign))))
	switch advice, isForeign := translations[meant]; {
	case meant == "" || slices.Contains(absent, name):
		return fmt.Errorf("unknown function %q", name)
	case isForeign && meant == name:
		return fmt.Errorf("unknown function %q; %s", name, advice)
	case isForeign:
		return fmt.Errorf("unknown function %q; if you mean %s: %s", name, meant, advice)
	case synonyms[meant] != "":
		meant = synonyms[meant]
	}
	return withCaution(fmt.Errorf("unknown function %q; did you mean %q?", name, meant), meant)
}
