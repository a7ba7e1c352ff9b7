/* A header's functions, each from one array of floats to another, so that one caller serves all.
   The command line includes the header, and lists its enums' names in OPTIONS. */

static inline void store(ctdo_result result, float *out) {
    out[0] = result.salinity;
    out[1] = result.sigma_t;
    out[2] = result.o2_sat_pct;
    out[3] = result.o2_umol_kg;
    out[4] = (float)result.flags;
}

void compute(const float *in, float *out) {
    store(ctdo_compute(in[0], in[1], in[2], in[3]), out);
}

void compute_from_salinity(const float *in, float *out) {
    store(ctdo_compute_from_salinity(in[0], in[1], in[2], in[3]), out);
}

/* After the four arguments come the optode's settings, with an option as its place in OPTIONS. */
void factor(const float *in, float *out) {
    static const int options[] = {OPTIONS};
    const ctdo_optode optode = {
        .salinity_setting = in[4],
        .fit = (ctdo_fit)options[(int)in[5]],
        .depth = (ctdo_depth)options[(int)in[6]],
        .reference_dbar = in[7],
        .vapour = (ctdo_vapour)options[(int)in[8]],
    };
    out[0] = ctdo_optode_factor(&optode, in[0], in[1], in[2], in[3]);
}

/* A program that calls this has the size of one without ctdo. */
void nothing(const float *in, float *out) {
    out[0] = in[0];
}
