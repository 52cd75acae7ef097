package accordion.features;

import java.util.List;
import java.util.stream.Stream;

/**
 * The stored form of an {@link Encoding}. Each kind has its own list, so no class is ever named.
 */
record StoredEncoding(
    int version,
    List<NumberEncoder> numbers,
    List<CategoryEncoder> categories,
    List<TagEncoder> tags,
    List<VectorEncoder> vectors,
    List<String> notes) {
  static final int VERSION = 1;

  StoredEncoding {
    numbers = List.copyOf(numbers);
    categories = List.copyOf(categories);
    tags = List.copyOf(tags);
    vectors = List.copyOf(vectors);
    notes = List.copyOf(notes);
  }

  /** In the order of their positions. */
  List<ColumnEncoder> encoders() {
    return Stream.of(numbers, categories, tags, vectors)
        .<ColumnEncoder>flatMap(List::stream)
        .toList();
  }
}
