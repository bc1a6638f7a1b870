#include "solvers/wall/wall_private.h"

typedef struct {
    wall_model wall;
    wall_scheme scheme;
    wall_integrator integrator;
    wall_sensors sensors;
    wall_report report;
    FILE *comparison;
} simulation;

static morph_error *read_case(simulation *s, morph_result *summary) {
    static const char *const schemes[] = {"implicit", "two-step-2", "two-step-3", "euler", NULL};
    wall_model *wall = &s->wall;
    morph_case *input = &wall->input;
    const bool physical = morph_case_count(input, "dimensionless") == 0;
    wall->mesh = morph_mesh_read(
        input, (morph_grading){physical ? 2.5e-4 : 2e-3, 1.15, 20, .from_both_faces = true});
    if (physical) {
        morph_wall_read_physical(wall, summary);
        morph_wall_read_sensors(wall, &s->sensors, summary);
    } else {
        morph_wall_read_dimensionless(wall);
    }
    s->scheme = (wall_scheme)morph_case_choice(morph_case_section(input, "run"), "scheme", schemes);
    s->report.depths = morph_depths_read(input, morph_mesh_length(&wall->mesh));
    wall->schedule = morph_schedule_read(input, s->sensors.times);
    morph_error *error = morph_case_finish(input);
    if (!error && s->comparison && s->sensors.times.count == 0)
        return morph_fail(MORPH_BAD_USAGE, "%s: there is nothing to compare; add [sensors] file",
                          input->name);
    if (!error && s->report.run->history && !physical)
        return morph_fail(MORPH_BAD_USAGE, "%s: a dimensionless case has no history", input->name);
    return error;
}

static morph_error *start(wall_model *wall) {
    morph_error *error = morph_wall_allocate(wall);
    if (error)
        return error;
    for (int node = 0; node < wall->mesh.nodes; node++)
        for (int field = 0; field < wall->fields; field++)
            wall->value[node][field] = morph_law_at(&wall->initial[field], &wall->mesh.x[node]);
    morph_wall_balance(wall, 0);
    return morph_case_excursion(&wall->input);
}

static morph_error *advance(void *model, const morph_stop *stop, double *time) {
    simulation *s = model;
    morph_error *error = s->integrator.advance(s->integrator.state, stop, time);
    morph_wall_watch(&s->wall, *time, &s->report);
    return error;
}

static void write(void *model, const morph_stop *stop) {
    simulation *s = model;
    if (stop->time > 0)
        s->integrator.settle(s->integrator.state);
    morph_wall_write(&s->wall, stop, &s->report);
    morph_wall_compare(&s->wall, stop->time, &s->sensors, s->comparison);
}

static morph_error *simulate(simulation *s, morph_result *summary) {
    wall_model *wall = &s->wall;
    morph_error *error = start(wall);
    if (!error)
        error = s->scheme == IMPLICIT ? morph_wall_implicit(wall, &s->integrator)
                                      : morph_wall_explicit(wall, s->scheme, &s->integrator);
    if (error)
        return error;
    morph_wall_start_report(wall, &s->report);
    error = morph_schedule_march(&wall->schedule, &(morph_marcher){s, advance, write},
                                 s->report.run->progress);
    if (error)
        return error;
    morph_wall_summarize(wall, &s->report, summary);
    morph_wall_summarize_sensors(&s->sensors, summary);
    return NULL;
}

morph_error *morph_wall_run(const morph_slab_run *run, FILE *comparison, morph_result *summary) {
    simulation s = {.report.run = run, .comparison = comparison};
    morph_error *error = morph_case_read(run, &s.wall.input);
    if (!error)
        error = read_case(&s, summary);
    if (!error)
        error = simulate(&s, summary);
    morph_case_release(&s.wall.input);
    return error;
}
