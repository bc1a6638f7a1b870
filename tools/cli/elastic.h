/* The parts of morph-elastic. */
#ifndef CLI_ELASTIC_H
#define CLI_ELASTIC_H

#include "solvers/elasticity/elasticity.h"
#include "tools/cli/cli.h"

/* The uses of --phase. */
typedef struct {
    int count;
    char name[CLI_LIST_SIZE][MORPH_PHASE_NAME_SIZE];
    morph_elastic_material material[CLI_LIST_SIZE];
} cli_materials;

/* Into cli_materials: NAME=E,nu[,alpha[,xi]], NAME=0 or NAME=@RESULT.json. */
cli_parser cli_parse_material;

/* Gives each phase its material. Only the pore and absent phases may go without. */
void cli_assign_materials(const cli_materials *given, const morph_phases *phases,
                          morph_elastic_material material[MORPH_MAX_PHASES]);

/* Into a double: a difference of temperatures. */
cli_parser cli_parse_rise;

/* From IJ=VALUE. */
void cli_hold_strain(const char *text, int dimensions, morph_elastic_loading *loading);

#endif
