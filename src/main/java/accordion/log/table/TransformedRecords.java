package accordion.log.table;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.core.Json;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Numbers;
import accordion.log.cell.PositiveRule;
import accordion.log.cell.Times;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.datavec.api.transform.ColumnType;
import org.datavec.api.transform.DataAction;
import org.datavec.api.transform.TransformProcess;
import org.datavec.api.transform.schema.Schema;
import org.datavec.api.transform.serde.JsonMappers;
import org.datavec.api.writable.BooleanWritable;
import org.datavec.api.writable.DoubleWritable;
import org.datavec.api.writable.FloatWritable;
import org.datavec.api.writable.IntWritable;
import org.datavec.api.writable.LongWritable;
import org.datavec.api.writable.NullWritable;
import org.datavec.api.writable.Text;
import org.datavec.api.writable.Writable;
import org.jspecify.annotations.Nullable;

/** Other records after a DataVec {@link TransformProcess}, applied row by row. */
public final class TransformedRecords extends DataVecRecords {
  private static final Pattern DATAVEC_CLASS =
      Pattern.compile("org\\.datavec\\.api\\.(transform|writable)\\.[\\w.$]+");

  private final Records source;
  private final TransformProcess process;
  private final List<ColumnType> types;
  private final int[] columns;
  private final Times times;
  private @Nullable String fault;
  private long removed;

  public TransformedRecords(Records source, TransformProcess process, Times times) {
    super(process.getFinalSchema());
    this.source = source;
    this.process = process;
    this.times = times;
    Schema initial = process.getInitialSchema();
    types = initial.getColumnTypes();
    columns = new int[types.size()];
    for (int c = 0; c < columns.length; c++) {
      columns[c] = ColumnNames.find(source.header(), initial.getName(c), source.name());
      require(
          columns[c] >= 0,
          "The transform needs a column %s, but %s has %s. Match its schema to the file, or give"
              + " --columns.",
          ColumnNames.quote(initial.getName(c)),
          source.name(),
          ColumnNames.list(source.header()));
    }
    source.select(columns);
  }

  /** The JSON names classes, and may come from a stranger's model, so only DataVec's may load. */
  public static TransformProcess parse(String json) {
    TransformProcess process;
    try {
      for (JsonNode type :
          Json.MAPPER
              .reader()
              .with(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
              .readTree(json)
              .findValues("@class")) {
        require(
            DATAVEC_CLASS.matcher(type.asText()).matches(),
            "The transform names the class %s. Only DataVec's own transforms are allowed.",
            ColumnNames.quote(type.asText()));
      }
      process = JsonMappers.getMapper().readValue(json, TransformProcess.class);
      requireNonNull(process.getFinalSchema());
      requireNonNull(process.getInitialSchema());
    } catch (InputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "The transform is not a DataVec TransformProcess: "
              + ColumnNames.quote(String.valueOf(e.getMessage()))
              + ". Write it with toJson().",
          e);
    }
    for (DataAction action : process.getActionList()) {
      require(
          action.getTransform() != null || action.getFilter() != null,
          "The transform has a step over several rows. Only transforms and filters of single rows"
              + " are allowed.");
    }
    return process;
  }

  /** How many rows the transform's filters took out. */
  public long removed() {
    return removed;
  }

  @Override
  public @Nullable List<Writable> read() throws IOException {
    while (source.next()) {
      fault = source.fault();
      if (fault != null) {
        return List.of();
      }
      try {
        List<Writable> row = new ArrayList<>(columns.length);
        for (int c = 0; c < columns.length; c++) {
          row.add(writable(source.cell(columns[c]), types.get(c)));
        }
        List<Writable> result = process.execute(row);
        if (result != null) {
          return result;
        }
        removed++;
      } catch (InputException e) {
        throw e;
      } catch (RuntimeException e) {
        fault = "the transform failed: " + e.getMessage();
        return List.of();
      }
    }
    return null;
  }

  private Writable writable(Cell cell, ColumnType type) {
    if (type == ColumnType.String || type == ColumnType.Categorical) {
      return new Text(cell.text());
    }
    if (cell.isMissing()) {
      return NullWritable.INSTANCE;
    }
    return switch (type) {
      case Integer -> new IntWritable(number(cell).intValueExact());
      case Long -> new LongWritable(number(cell).longValueExact());
      case Double -> new DoubleWritable(number(cell).doubleValue());
      case Float -> new FloatWritable(number(cell).floatValue());
      case Time -> new LongWritable(times.millis(cell));
      case Boolean -> new BooleanWritable(PositiveRule.value(cell) > 0);
      default -> new Text(cell.text());
    };
  }

  private static BigDecimal number(Cell cell) {
    BigDecimal number = Numbers.exact(cell);
    if (number == null) {
      throw new BadValue(cell.text(), "is not a number, as its schema says.");
    }
    return number;
  }

  @Override
  public @Nullable String fault() {
    return fault == null ? super.fault() : fault;
  }

  @Override
  public String name() {
    return source.name();
  }

  @Override
  public long line() {
    return source.line();
  }

  @Override
  public List<String> warnings() {
    return source.warnings();
  }

  @Override
  public double progress() {
    return source.progress();
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
