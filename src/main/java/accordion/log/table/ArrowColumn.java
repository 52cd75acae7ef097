package accordion.log.table;

import static accordion.InputException.require;

import accordion.log.cell.Cell;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.BaseListVector;
import org.apache.arrow.vector.complex.LargeListVector;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;

/**
 * A column of an Arrow schema, which may lie inside structs and lists. The field {@code id} of a
 * list of structs {@code items} is the column {@code items.id}, and each of its cells is a list.
 *
 * @param root the top-level field that holds it
 * @param path the child to take at each level below that
 * @param holder whether this is a list of structs itself, whose entries are empty
 */
record ArrowColumn(String name, int root, List<Integer> path, boolean holder) {
  /** Adds the values under one index to a list. */
  private interface Gatherer {
    void gather(int index, Consumer<String> values);
  }

  /** In depth-first order. Unless {@code nested}, only the top-level fields. */
  static List<ArrowColumn> of(List<Field> fields, List<String> names, boolean nested, String file) {
    List<ArrowColumn> columns = new ArrayList<>();
    for (int root = 0; root < names.size(); root++) {
      var top = new ArrowColumn(names.get(root), root, List.of(), false);
      if (nested) {
        top.expand(fields.get(root), columns, file);
      } else {
        columns.add(top);
      }
    }
    InputLimits.checkColumns(columns.size(), file);
    return columns;
  }

  private void expand(Field field, List<ArrowColumn> columns, String file) {
    require(
        path.size() <= InputLimits.NESTING,
        "%s is nested deeper than the limit of %s levels. Flatten it.",
        file,
        InputLimits.NESTING);
    List<Field> children = field.getChildren();
    if (isStruct(field)) {
      for (int c = 0; c < children.size(); c++) {
        child(name + "." + children.get(c).getName(), c).expand(children.get(c), columns, file);
      }
    } else if (isList(field) && isStruct(children.get(0))) {
      ArrowColumn entries = child(name, 0);
      columns.add(new ArrowColumn(name, root, entries.path, true));
      entries.expand(children.get(0), columns, file);
    } else {
      columns.add(this);
    }
  }

  private ArrowColumn child(String childName, int index) {
    return new ArrowColumn(
        childName, root, Stream.concat(path.stream(), Stream.of(index)).toList(), false);
  }

  private static boolean isStruct(Field field) {
    return field.getType() instanceof ArrowType.Struct;
  }

  private static boolean isList(Field field) {
    return switch (field.getType().getTypeID()) {
      case List, LargeList, FixedSizeList, Map -> true;
      default -> false;
    };
  }

  /** A getter for the current batch. If {@code utc}, times with no zone are instants. */
  ArrowCells.Getter getter(FieldVector top, DictionaryProvider dictionaries, boolean utc) {
    return new Descent(dictionaries, utc).getter(top, 0);
  }

  private final class Descent {
    private final DictionaryProvider dictionaries;
    private final boolean utc;

    Descent(DictionaryProvider dictionaries, boolean utc) {
      this.dictionaries = dictionaries;
      this.utc = utc;
    }

    ArrowCells.Getter getter(FieldVector vector, int depth) {
      if (depth == path.size() && !(utc && isList(vector.getField()))) {
        return scalars(vector);
      }
      if (isList(vector.getField())) {
        return lists(
            vector,
            gatherer(vector.getChildrenFromFields().get(0), Math.min(depth + 1, path.size())));
      }
      ArrowCells.Getter field =
          getter(vector.getChildrenFromFields().get(path.get(depth)), depth + 1);
      return (index, cell) -> {
        if (vector.isNull(index)) {
          cell.clear();
        } else {
          field.get(index, cell);
        }
      };
    }

    private ArrowCells.Getter scalars(FieldVector vector) {
      ArrowCells.Getter values = ArrowCells.of(vector, dictionaries);
      if (!utc) {
        return values;
      }
      return (index, cell) -> {
        values.get(index, cell);
        if (cell.kind == Cell.Kind.LOCAL_TIME) {
          cell.set(Cell.Kind.INSTANT, cell.integer);
        }
      };
    }

    private Gatherer gatherer(FieldVector vector, int depth) {
      if (depth == path.size() && holder) {
        return (index, values) -> values.accept("");
      }
      if (isList(vector.getField())) {
        Gatherer entries =
            gatherer(vector.getChildrenFromFields().get(0), Math.min(depth + 1, path.size()));
        return (index, values) -> entries(vector, index).forEach(i -> entries.gather(i, values));
      }
      if (depth == path.size()) {
        ArrowCells.Getter scalars = scalars(vector);
        Cell cell = new Cell();
        return (index, values) -> {
          scalars.get(index, cell);
          values.accept(cell.text());
        };
      }
      Gatherer field = gatherer(vector.getChildrenFromFields().get(path.get(depth)), depth + 1);
      return (index, values) -> {
        if (vector.isNull(index)) {
          values.accept("");
        } else {
          field.gather(index, values);
        }
      };
    }
  }

  private static ArrowCells.Getter lists(FieldVector vector, Gatherer entries) {
    return (index, cell) -> {
      List<String> values = new ArrayList<>();
      IntStream.Builder outer = IntStream.builder();
      int[] places = entries(vector, index).toArray();
      boolean flat = true;
      for (int place = 0; place < places.length; place++) {
        int before = values.size();
        entries.gather(places[place], values::add);
        flat &= values.size() == before + 1;
        for (int i = before; i < values.size(); i++) {
          outer.add(place);
        }
      }
      cell.setList(values);
      cell.outer = flat ? null : outer.build().toArray();
    };
  }

  /** The indexes of one list's entries in the vector's child. */
  private static IntStream entries(FieldVector vector, int index) {
    if (vector.isNull(index)) {
      return IntStream.empty();
    }
    int from;
    int to;
    if (vector instanceof LargeListVector large) {
      from = Math.toIntExact(large.getElementStartIndex(index));
      to = Math.toIntExact(large.getElementEndIndex(index));
    } else {
      from = ((BaseListVector) vector).getElementStartIndex(index);
      to = ((BaseListVector) vector).getElementEndIndex(index);
    }
    Objects.checkFromToIndex(from, to, vector.getChildrenFromFields().get(0).getValueCount());
    return IntStream.range(from, to);
  }
}
