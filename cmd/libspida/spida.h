/* The C interface of libspida. docs/c-interface.md lists the models, with their options and arrays.
 *
 * A solve runs on the library's threads, and the library never calls back. The caller waits for events
 * and answers them on its own thread. Different calls may be used at once, each by one thread at a time.
 * The library does not work in a forked child, which must load another copy of its file. */
#ifndef SPIDA_H
#define SPIDA_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The flags of an array. With none, it is dense and real, and its last axis runs fastest. */
enum {
  SPIDA_COMPLEX = 1,    /* each entry is a pair of doubles */
  SPIDA_BY_COLUMNS = 2, /* a matrix is stored by columns */
  SPIDA_SPARSE = 4,     /* a matrix is in compressed rows, or compressed columns */
  SPIDA_OPERATOR = 8    /* a matrix is known only by its products, and has no data */
};

/* An input. What data, start and index point to is never written, and must last until spida_free succeeds. */
typedef struct {
  const char *name;
  int64_t flags, axes, shape[8];
  const double *data;
  /* Line k of a sparse matrix has the entries from start[k] up to start[k + 1], at the places in index. */
  const int64_t *start;
  const int32_t *index;
} spida_array;

/* The events. All but the first have a JSON object as their text. */
enum {
  SPIDA_RUNNING,  /* nothing has happened yet */
  SPIDA_DONE,     /* the status, the certificate, and under "arrays" what spida_read can copy */
  SPIDA_FAILED,   /* {"error": …, "kind": "input", "file" or "internal"} */
  SPIDA_PROGRESS, /* a measurement; the solve goes on at the next spida_wait */
  SPIDA_PRODUCT   /* {"name": …, "adjoint": …}: read the array "x", and give its product to spida_answer */
};

#ifndef SPIDA_TYPES_ONLY

/* Starts a solve, and sets *call. options is a JSON object, or NULL. Any fault comes as SPIDA_FAILED. */
void spida_start(int64_t *call, const char *model, const char *options, const spida_array *arrays, int64_t count);

/* Returns the next event, or SPIDA_RUNNING after the given time. */
int32_t spida_wait(int64_t call, double seconds);

/* Returns the text of the last event, which lasts until the next spida_wait or spida_free. */
const char *spida_text(int64_t call);

/* Copies an array of the last event, by rows. Returns 0 unless there is one of that name with count doubles. */
int32_t spida_read(int64_t call, const char *name, double *into, int64_t count);

/* Answers SPIDA_PRODUCT. Returns 0 unless a product of count doubles is awaited. */
int32_t spida_answer(int64_t call, const double *product, int64_t count);

/* Asks the solve to end with its best point, as "interrupted". Its events must still be answered. */
void spida_stop(int64_t call);

/* Ends the solve, and frees the call. Returns 0 if it has not ended within the given time; then try again. */
int32_t spida_free(int64_t call, double seconds);

#endif

#ifdef __cplusplus
}
#endif

#endif
