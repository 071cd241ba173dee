// Scatters tightly packed rows from the staging buffer into a table, one word to a thread.

#include "shared/dispatch.glsl"

layout(push_constant) uniform ScatterPush {
    Words rows, row_indices, table;
    uint row_count, row_words;
};

void main() {
    uint word = thread_index(), row = word / row_words;
    if (row < row_count) table.at[row_indices.at[row] * row_words + word % row_words] = rows.at[word];
}
