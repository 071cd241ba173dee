// Puts rows that were uploaded side by side in their places in a table, one word to a thread.

#include "dispatch.glsl"

layout(push_constant) uniform Push {
    Words rows, places, table;
    uint row_count, row_words;
};

void main() {
    uint word = thread_index(), row = word / row_words;
    if (row < row_count) table.at[places.at[row] * row_words + word % row_words] = rows.at[word];
}
