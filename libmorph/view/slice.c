/* One slice: its voxels, plain or deformed, then outlines and streamlines. */
#include "libmorph/view/scene_private.h"

#include <math.h>

/* A slice on the canvas. Its arrays are rows of `columns` voxels, whichever its axes. */
typedef struct {
    const morph_scene *scene;
    const morph_piece *piece;
    int64_t columns, rows;
    morph_point corner, voxel; /* in pixels */
    double zoom;
} panel;

static morph_point position(const panel *view, int64_t column, int64_t row) {
    return (morph_point){view->corner.x + (double)column * view->voxel.x,
                         view->corner.y + (double)row * view->voxel.y};
}

static morph_colour flat_colour(const panel *view, int64_t i) {
    const morph_piece *piece = view->piece;
    if (piece->shift) /* The shape at rest shows faintly behind the deformed one. */
        return isnan(piece->shift[3 * i]) ? MORPH_PAPER : (morph_colour){234, 238, 244};
    const morph_colour colour = morph_scene_colour(view->scene, piece->value[i]);
    const bool outside = piece->outline && piece->outline[i] == (float)view->scene->outline_outside;
    return outside ? morph_colour_mix(colour, MORPH_OUTSIDE_OF_GREY, 0.45) : colour;
}

/* The voxels whose centres lie under dot `dot` of `dots`, or else the one under its centre. */
static void voxels_under(int64_t dot, int64_t dots, int64_t voxels, int64_t *from, int64_t *to) {
    *from = voxels > dots ? dot * voxels / dots : (2 * dot + 1) * voxels / (2 * dots);
    *to = voxels > dots ? (dot + 1) * voxels / dots : *from + 1;
}

static void paint_voxels(morph_canvas *canvas, const panel *view) {
    const morph_point end = position(view, view->columns, view->rows);
    const int64_t left = llround(view->corner.x * MORPH_DOTS),
                  top = llround(view->corner.y * MORPH_DOTS);
    const int64_t wide = llround(fmax(end.x - view->corner.x, 1)) * MORPH_DOTS;
    const int64_t high = llround(fmax(end.y - view->corner.y, 1)) * MORPH_DOTS;
    for (int64_t v = 0; v < high && top + v < canvas->rows; v++)
        for (int64_t u = 0; u < wide && left + u < canvas->columns; u++) {
            int64_t x0, x1, y0, y1;
            voxels_under(u, wide, view->columns, &x0, &x1);
            voxels_under(v, high, view->rows, &y0, &y1);
            double r = 0, g = 0, b = 0;
            for (int64_t y = y0; y < y1; y++)
                for (int64_t x = x0; x < x1; x++) {
                    const morph_colour colour = flat_colour(view, x + y * view->columns);
                    r += colour.r;
                    g += colour.g;
                    b += colour.b;
                }
            const double count = (double)((x1 - x0) * (y1 - y0));
            canvas->dot[left + u + (top + v) * canvas->columns] = (morph_colour){
                (uint8_t)(r / count + 0.5), (uint8_t)(g / count + 0.5), (uint8_t)(b / count + 0.5)};
        }
}

/* A corner moves with the mean of the voxels that meet there. */
static morph_point moved_corner(const panel *view, int64_t column, int64_t row) {
    morph_point sum = {0}, at = position(view, column, row);
    int known = 0;
    for (int64_t y = row - (row > 0); y <= row && y < view->rows; y++)
        for (int64_t x = column - (column > 0); x <= column && x < view->columns; x++) {
            const float *shift = view->piece->shift + 3 * (x + y * view->columns);
            if (isnan(shift[0]))
                continue;
            sum =
                (morph_point){sum.x + shift[view->piece->across], sum.y + shift[view->piece->down]};
            known++;
        }
    const double scale = view->zoom * view->scene->magnification / fmax(known, 1);
    return (morph_point){at.x + scale * sum.x, at.y + scale * sum.y};
}

static void paint_deformed(morph_canvas *canvas, const panel *view) {
    for (int64_t y = 0, i = 0; y < view->rows; y++)
        for (int64_t x = 0; x < view->columns; x++, i++) {
            if (isnan(view->piece->shift[3 * i]))
                continue;
            const morph_point strip[] = {moved_corner(view, x, y), moved_corner(view, x + 1, y),
                                         moved_corner(view, x, y + 1),
                                         moved_corner(view, x + 1, y + 1)};
            const morph_colour colour = morph_scene_colour(view->scene, view->piece->value[i]);
            morph_canvas_triangle(canvas, strip, colour);
            morph_canvas_triangle(canvas, strip + 1, colour);
        }
}

/* Marching squares: boundaries cross midway between the centres of unlike voxels. */
static void outline_corner(morph_canvas *canvas, const panel *view, int64_t x, int64_t y) {
    static const int beside[5][2] = {{-1, -1}, {0, -1}, {0, 0}, {-1, 0}, {-1, -1}};
    const morph_point corner = position(view, x, y);
    morph_point crossing[4], centre[5];
    float phase[5];
    bool at_pore = false, at_outside = false;
    for (int c = 0; c < 5; c++) {
        const int64_t column = x + beside[c][0], row = y + beside[c][1];
        const int64_t u = column + (column < 0) - (column == view->columns),
                      v = row + (row < 0) - (row == view->rows);
        phase[c] = view->piece->outline[u + v * view->columns];
        centre[c] = (morph_point){corner.x + (u != column ? 0 : beside[c][0] + 0.5) * view->voxel.x,
                                  corner.y + (v != row ? 0 : beside[c][1] + 0.5) * view->voxel.y};
        at_pore |= phase[c] == MORPH_PORE;
        at_outside |= phase[c] == (float)view->scene->outline_outside;
    }
    int count = 0;
    for (int c = 0; c < 4; c++)
        if (phase[c] != phase[c + 1])
            crossing[count++] = (morph_point){(centre[c].x + centre[c + 1].x) / 2,
                                              (centre[c].y + centre[c + 1].y) / 2};
    const morph_colour colour =
        at_pore && !at_outside ? (morph_colour){255, 140, 20} : (morph_colour){20, 190, 235};
    const double width = fmin(0.7 + 0.2 * view->zoom, 1.5);
    for (int c = 0; c < (count == 2 ? 1 : count); c++)
        morph_canvas_line(canvas, crossing[c], count == 2 ? crossing[1] : corner, width, colour);
}

double morph_slice_margin(const morph_scene *scene, const morph_piece *piece) {
    double largest = 0;
    for (int64_t i = 0; piece->shift && i < morph_piece_voxels(piece); i++)
        largest = fmax(largest, fmaxf(fabsf(piece->shift[3 * i + piece->across]),
                                      fabsf(piece->shift[3 * i + piece->down])));
    return largest * scene->magnification;
}

morph_error *morph_draw_slice(morph_canvas *canvas, const morph_scene *scene,
                              const morph_piece *piece, morph_point corner, double zoom) {
    const panel view = {scene,
                        piece,
                        piece->size[piece->across],
                        piece->size[piece->down],
                        corner,
                        {zoom * piece->edge[piece->across], zoom * piece->edge[piece->down]},
                        zoom};
    paint_voxels(canvas, &view);
    if (piece->shift)
        paint_deformed(canvas, &view);
    for (int64_t y = 0; y <= view.rows && piece->outline; y++)
        for (int64_t x = 0; x <= view.columns; x++)
            outline_corner(canvas, &view, x, y);
    if (!piece->flow)
        return NULL;
    const bool light_ground = scene->colouring.palette == MORPH_PALETTE_DIVERGING;
    return morph_draw_streamlines(canvas, piece, corner, zoom,
                                  light_ground ? MORPH_INK : MORPH_PAPER);
}
