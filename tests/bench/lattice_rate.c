/* lattice_rate LABELS: the speed of each 3D kernel on the pores of a periodic volume, as JSON, in
 * millions of voxel updates a second. Each figure is from the fastest of several pairs of steps. */
#include "libmorph/formats/reader.h"
#include "libmorph/volume/labels.h"
#include "solvers/engines/lattice/step_internal.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { PAIRS = 16 };

static void check(morph_error *error) {
    if (error) {
        fprintf(stderr, "lattice_rate: %s\n", morph_error_message(error));
        exit(1);
    }
}

static void print_rate(const char *key, morph_lattice *lattice, morph_collision collision) {
    double best = INFINITY;
    for (int pair = 0; pair < PAIRS; pair++) {
        const double start = omp_get_wtime();
        morph_lattice_steps(lattice, &collision, 2);
        best = fmin(best, omp_get_wtime() - start);
    }
    printf(", \"%s\": %.4g", key, 2e-6 * lattice->nodes / best);
}

static void time_flow(const morph_lattice_box *box) {
    morph_lattice lattice = {0};
    check(morph_lattice_create(box, &d3q19, 0, &lattice));
    morph_collision collision = {.fluid = {.rate = {1.2, 0.8}, .force = {1e-6}}};
    print_rate("creeping", &lattice, collision);
    collision.fluid.inertia = true;
    print_rate("inertial", &lattice, collision);
    morph_lattice_release(&lattice);
}

static void time_diffusion(const morph_lattice_box *box) {
    static const morph_material materials[] = {{{1.2, 0.8}, 1}, {{0.2, 1.8}, 0.5}};
    morph_lattice lattice = {0};
    check(morph_lattice_create(box, &d3q7, 1, &lattice));
    uint8_t *phase = MORPH_NEW(&lattice.pool, uint8_t, lattice.blocks * LATTICE_BLOCK);
    check(morph_pool_check(&lattice.pool));
    for (int64_t node = 0; node < lattice.nodes; node++)
        phase[node] = node % 11 < 4;
    print_rate("one_phase", &lattice, (morph_collision){.materials = materials});
    print_rate("two_phases", &lattice, (morph_collision){.materials = materials, .phase = phase});
    morph_lattice_release(&lattice);
}

int main(int argc, char **argv) {
    morph_volume volume;
    morph_labels labels;
    check(morph_volume_read(argc > 1 ? argv[1] : NULL, NULL, &volume));
    check(morph_labels_from_volume(&volume, NULL, &labels));
    const morph_header *header = &labels.volume.header;
    uint8_t *voxels = morph_labels_voxels(&labels);
    for (int64_t voxel = 0; voxel < morph_header_voxels(header); voxel++)
        voxels[voxel] = voxels[voxel] == MORPH_PORE;
    const morph_lattice_box box = {.size = {header->size[0], header->size[1], header->size[2]},
                                   .voxels = voxels};
    const char *instructions;
    morph_lattice_kernel(0, &instructions);
    printf("{\"instructions\": \"%s\"", instructions);
    time_flow(&box);
    time_diffusion(&box);
    puts("}");
    morph_labels_release(&labels);
    return 0;
}
