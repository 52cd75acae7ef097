package accordion.log.table;

import accordion.log.cell.Cell;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.BaseVariableWidthVector;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.DateMilliVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.FloatingPointVector;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.UInt8Vector;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.DictionaryEncoding;
import org.jspecify.annotations.Nullable;

/** Copies values out of Arrow vectors. */
final class ArrowCells {
  private static final long DAY = 86_400_000;

  /** Sets a cell to the value at an index. */
  interface Getter {
    void get(int index, Cell cell);
  }

  private ArrowCells() {}

  /** A getter that holds for the vector's current batch. */
  static Getter of(FieldVector vector, DictionaryProvider dictionaries) {
    Getter present = present(vector, dictionaries);
    if (vector.getNullCount() == 0) {
      return present;
    }
    return (index, cell) -> {
      if (vector.isNull(index)) {
        cell.clear();
      } else {
        present.get(index, cell);
      }
    };
  }

  private static Getter present(FieldVector vector, DictionaryProvider dictionaries) {
    DictionaryEncoding encoding = vector.getField().getDictionary();
    if (encoding != null && vector instanceof BaseIntVector codes) {
      Getter values = of(dictionaries.lookup(encoding.getId()).getVector(), dictionaries);
      return (index, cell) -> values.get((int) codes.getValueAsLong(index), cell);
    }
    if (vector instanceof BaseVariableWidthVector texts) {
      return texts(texts);
    }
    if (vector instanceof IntVector) {
      ByteBuffer data = view(vector.getDataBuffer());
      return (index, cell) -> cell.set(Cell.Kind.INTEGER, data.getInt(index * Integer.BYTES));
    }
    if (vector instanceof BigIntVector) {
      ByteBuffer data = view(vector.getDataBuffer());
      return (index, cell) -> cell.set(Cell.Kind.INTEGER, data.getLong(index * Long.BYTES));
    }
    if (vector instanceof BaseIntVector integers && !(vector instanceof UInt8Vector)) {
      return (index, cell) -> cell.set(Cell.Kind.INTEGER, integers.getValueAsLong(index));
    }
    if (vector instanceof FloatingPointVector reals) {
      return (index, cell) -> cell.setReal(reals.getValueAsDouble(index));
    }
    if (vector instanceof BitVector bits) {
      return (index, cell) -> cell.setText(bits.get(index) == 1 ? "true" : "false");
    }
    if (vector instanceof TimeStampVector times) {
      return timestamps(times);
    }
    if (vector instanceof DateDayVector days) {
      return (index, cell) -> cell.set(Cell.Kind.LOCAL_TIME, DAY * days.get(index));
    }
    if (vector instanceof DateMilliVector days) {
      return (index, cell) -> cell.set(Cell.Kind.LOCAL_TIME, days.get(index));
    }
    if (vector.getField().getType() instanceof ArrowType.Time time) {
      return (index, cell) -> cell.setText(timeOfDay(vector.getObject(index), time).toString());
    }
    if (vector instanceof UInt8Vector unsigned) {
      return (index, cell) -> cell.setText(Long.toUnsignedString(unsigned.get(index)));
    }
    return (index, cell) -> setObject(vector.getObject(index), cell);
  }

  private static LocalTime timeOfDay(Object value, ArrowType.Time type) {
    return switch (type.getUnit()) {
      case SECOND -> LocalTime.ofSecondOfDay((Integer) value);
      case MILLISECOND -> ((LocalDateTime) value).toLocalTime();
      case MICROSECOND -> LocalTime.ofNanoOfDay(1000 * (Long) value);
      case NANOSECOND -> LocalTime.ofNanoOfDay((Long) value);
    };
  }

  /** Bounds-checked like an ArrowBuf, without its check of the reference count at each value. */
  private static ByteBuffer view(ArrowBuf buffer) {
    return buffer.nioBuffer(0, Math.toIntExact(buffer.capacity())).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static Getter texts(BaseVariableWidthVector texts) {
    ByteBuffer offsets = view(texts.getOffsetBuffer());
    ByteBuffer data = view(texts.getDataBuffer());
    return (index, cell) -> {
      int start = offsets.getInt(index * Integer.BYTES);
      int end = offsets.getInt((index + 1) * Integer.BYTES);
      Objects.checkFromToIndex(start, end, data.limit());
      data.get(start, cell.resize(end - start), 0, end - start);
    };
  }

  private static Getter timestamps(TimeStampVector times) {
    var type = (ArrowType.Timestamp) times.getField().getType();
    Cell.Kind kind = type.getTimezone() == null ? Cell.Kind.LOCAL_TIME : Cell.Kind.INSTANT;
    return switch (type.getUnit()) {
      case SECOND -> (index, cell) -> cell.set(kind, 1000 * times.get(index));
      case MILLISECOND -> (index, cell) -> cell.set(kind, times.get(index));
      case MICROSECOND -> (index, cell) -> cell.set(kind, Math.floorDiv(times.get(index), 1000));
      case NANOSECOND ->
          (index, cell) -> cell.set(kind, Math.floorDiv(times.get(index), 1_000_000));
    };
  }

  private static void setObject(@Nullable Object value, Cell cell) {
    if (value instanceof List<?> values) {
      cell.setList(values.stream().map(ArrowCells::text).toList());
    } else {
      cell.setText(text(value));
    }
  }

  private static String text(@Nullable Object value) {
    if (value instanceof byte[] bytes) {
      return HexFormat.of().formatHex(bytes);
    }
    if (value instanceof BigDecimal decimal) {
      return decimal.toPlainString();
    }
    return value == null ? "" : value.toString();
  }
}
