// For each format, a test that recognises it and a function that reads a whole file into a sink or throws
// InputError. To add a format, declare both here and give it a row in detection.cpp.
#pragma once

#include "formats/evidence.hpp"
#include "formats/layer_sink.hpp"
#include "text/line_reader.hpp"

namespace amphib {

/// Delimited rows, with what the comments of SNAP and KONECT and a first line "n m" say about them.
void read_edge_list(LineReader lines, LayerSink& sink);

bool is_matrix_market(const Evidence& file);
void read_matrix_market(LineReader lines, LayerSink& sink);

bool is_metis(const Evidence& file);
void read_metis(LineReader lines, LayerSink& sink);

bool is_pajek(const Evidence& file);
void read_pajek(LineReader lines, LayerSink& sink);

bool is_gexf(const Evidence& file);
void read_gexf(LineReader lines, LayerSink& sink);

/// Any other XML, which the reader then refuses by the name of its root.
bool is_graphml(const Evidence& file);
void read_graphml(LineReader lines, LayerSink& sink);

bool is_gml(const Evidence& file);
void read_gml(LineReader lines, LayerSink& sink);

/// Nodes and links, a table, or an object that maps each id to others.
bool is_json(const Evidence& file);
void read_json(LineReader lines, LayerSink& sink);

bool is_graphviz(const Evidence& file);
void read_graphviz(LineReader lines, LayerSink& sink);

bool is_ucinet(const Evidence& file);
void read_ucinet(LineReader lines, LayerSink& sink);

bool is_dimacs(const Evidence& file);
void read_dimacs(LineReader lines, LayerSink& sink);

bool is_leda(const Evidence& file);
void read_leda(LineReader lines, LayerSink& sink);

bool is_gdf(const Evidence& file);
void read_gdf(LineReader lines, LayerSink& sink);

bool is_tgf(const Evidence& file);
void read_tgf(LineReader lines, LayerSink& sink);

bool is_netinf(const Evidence& file);
void read_netinf(LineReader lines, LayerSink& sink);

bool is_lgl(const Evidence& file);
void read_lgl(LineReader lines, LayerSink& sink);

bool is_sif(const Evidence& file);
void read_sif(LineReader lines, LayerSink& sink);

/// An adjacency or incidence matrix, with or without labels.
bool is_matrix(const Evidence& file);
void read_matrix(LineReader lines, LayerSink& sink);

/// Each line lists the users of one provider; providers are numbered from 1.
bool is_communities(const Evidence& file);
void read_communities(LineReader lines, LayerSink& sink);

/// Each line holds a source or a provider, then its users.
bool is_adjacency_list(const Evidence& file);
/// The same shape, on evidence too weak to act on.
bool may_be_id_lists(const Evidence& file);
void read_adjacency_list(LineReader lines, LayerSink& sink);

/// NetworkX's other adjacency list: "node degree", then a line for each neighbour.
bool is_multiline_list(const Evidence& file);
void read_multiline_list(LineReader lines, LayerSink& sink);

}  // namespace amphib
