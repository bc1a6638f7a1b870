/* Just enough XML to read attributes from the headers of OME-TIFF and VTK files. */
#ifndef MORPH_FORMATS_XML_PRIVATE_H
#define MORPH_FORMATS_XML_PRIVATE_H

/* The attributes of the next element with this name, in any namespace; NULL if there is none. */
const char *morph_xml_element(const char *text, const char *name);

/* Copies an attribute's value, cut to fit, and returns `value`. It is empty if the attribute is
 * absent or `element` is NULL. Entities are left as they are. */
enum { MORPH_XML_VALUE_SIZE = 256 };
char *morph_xml_attribute(const char *element, const char *name, char value[MORPH_XML_VALUE_SIZE]);

/* Replaces the five named entities, in place, and returns `text`. */
char *morph_xml_unescape(char *text);

#endif
