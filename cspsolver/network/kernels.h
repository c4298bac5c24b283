/* Vector loops, chosen at run time by CPU, and the bounds check of the checked build.
   CSPSOLVER_PORTABLE=1 in the environment forces the portable loops. */
#ifndef CSP_KERNELS_H
#define CSP_KERNELS_H
#include <stdlib.h>

#ifdef CSP_CHECKED
#include <stdio.h>
#define csp_check(ok) ((ok) ? (void)0 : (fprintf(stderr, "%s:%d: failed check\n", __FILE__, __LINE__), abort()))
#define CSP_IS_CHECKED 1
#else
#define csp_check(ok) ((void)0)
#define CSP_IS_CHECKED 0
#endif

#define CSP_LANES 8
#define csp_publish(cell, value) __atomic_store_n(cell, value, __ATOMIC_RELEASE)
#define csp_count_up(cell) __atomic_fetch_add(cell, 1, __ATOMIC_RELAXED)
#define csp_observe(cell) __atomic_load_n(cell, __ATOMIC_ACQUIRE)

typedef unsigned long long csp_word;

/* Up to eight domain words of a variable's neighbours, with one cache line of supports for each of its values. */
typedef struct {
    csp_word *rows;
    int conflicts;          /* the largest conflict count among its arcs */
    int used;               /* lanes */
    int offsets[CSP_LANES]; /* where each lane's domain word is; unused lanes point at a zero word */
    int targets[CSP_LANES]; /* the neighbour, complemented if it has several words */
    int arcs[CSP_LANES];
} csp_chunk;

/* Find the first chunk from `at` on in which some value of `words` has no support among the `size` rows listed in
   `values`, which is padded with repeats to a multiple of four. Those values go to `lost`, and their lanes to `lanes`. */
static inline int csp_sweep_portable(const csp_chunk *chunks, int at, int count, const int *values, int size,
                              const csp_word *words, csp_word *lost, int *lanes) {
    for (; at < count; at++) {
        const csp_chunk *chunk = chunks + at;
        if (size > chunk->conflicts) continue;
        int found = 0;
        for (int lane = 0; lane < chunk->used; lane++) {
            csp_word left = words[chunk->offsets[lane]];
            for (int i = 0; left && i < size; i++) left &= ~chunk->rows[values[i] * CSP_LANES + lane];
            lost[lane] = left;
            found |= (left != 0) << lane;
        }
        if ((*lanes = found)) break;
    }
    return at;
}

typedef csp_word csp_vector __attribute__((vector_size(32), aligned(8), may_alias));

/* target |= source, over `count` words. It takes the instructions of the function that it is inlined in. */
__attribute__((always_inline)) static inline void csp_unite_portable(csp_word *target, const csp_word *source, int count) {
    int i = 0;
    for (; i + 4 <= count; i += 4) *(csp_vector *)(target + i) |= *(const csp_vector *)(source + i);
    for (; i < count; i++) target[i] |= source[i];
}

#if defined(__x86_64__) && defined(__GNUC__)
#define CSP_AVX2 __attribute__((target("avx2")))
/* GCC's vector extensions rather than immintrin.h, which would double the time to compile each module. */
typedef long long csp_lanes __attribute__((vector_size(32), may_alias));
typedef double csp_signs __attribute__((vector_size(32)));

CSP_AVX2 static inline void csp_unite_avx2(csp_word *target, const csp_word *source, int count) {
    csp_unite_portable(target, source, count);
}

CSP_AVX2 static inline int csp_sweep_avx2(const csp_chunk *chunks, int at, int count, const int *values, int size,
                                   const csp_word *words, csp_word *lost, int *lanes) {
    for (; at < count; at++) {
        const csp_chunk *chunk = chunks + at;
        if (size > chunk->conflicts) continue;
        const int *o = chunk->offsets;
        const csp_lanes *rows = (const csp_lanes *)chunk->rows;
        csp_lanes low = {words[o[0]], words[o[1]], words[o[2]], words[o[3]]};
        csp_lanes high = {words[o[4]], words[o[5]], words[o[6]], words[o[7]]};
        for (int i = 0; i < size; i += 4) {
            const csp_lanes *a = rows + 2 * values[i], *b = rows + 2 * values[i + 1];
            const csp_lanes *c = rows + 2 * values[i + 2], *d = rows + 2 * values[i + 3];
            low &= ~(a[0] | b[0] | c[0] | d[0]);
            high &= ~(a[1] | b[1] | c[1] | d[1]);
            if (__builtin_ia32_ptestz256(low | high, low | high)) goto supported;
        }
        __builtin_memcpy(lost, &low, 32);
        __builtin_memcpy(lost + 4, &high, 32);
        *lanes = 255 ^ (__builtin_ia32_movmskpd256((csp_signs)(low == 0)) |
                        __builtin_ia32_movmskpd256((csp_signs)(high == 0)) << 4);
        break;
    supported:;
    }
    return at;
}

static int csp_vectors; /* each module has its own copy, set when it is loaded */
__attribute__((constructor)) static void csp_choose(void) {
    __builtin_cpu_init();
    csp_vectors = __builtin_cpu_supports("avx2") && !getenv("CSPSOLVER_PORTABLE");
}
#define csp_sweep(...) (csp_vectors ? csp_sweep_avx2(__VA_ARGS__) : csp_sweep_portable(__VA_ARGS__))
#define csp_unite(...) (csp_vectors ? csp_unite_avx2(__VA_ARGS__) : csp_unite_portable(__VA_ARGS__))
#else
#define csp_sweep csp_sweep_portable
#define csp_unite csp_unite_portable
#endif
#endif
