package accordion.service.http;

import accordion.core.Json;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** JSON Schemas of the records that the service sends and takes. */
public final class Schemas {
  private Schemas() {}

  public static ObjectNode of(String jsonType) {
    return Json.MAPPER.createObjectNode().put("type", jsonType);
  }

  static ObjectNode arrayOf(Type item) {
    return of("array").set("items", of(item));
  }

  public static ObjectNode of(Type type) {
    if (type instanceof ParameterizedType list) {
      return arrayOf(list.getActualTypeArguments()[0]);
    }
    Class<?> raw = (Class<?>) type;
    if (raw.isArray()) {
      return arrayOf(raw.getComponentType());
    }
    if (raw.isRecord()) {
      return ofRecord(raw);
    }
    if (raw.isEnum()) {
      return of("string").set("enum", Json.MAPPER.valueToTree(raw.getEnumConstants()));
    }
    return switch (raw.getSimpleName()) {
      case "int", "long", "Long" -> of("integer");
      case "double" -> of("number");
      case "boolean" -> of("boolean");
      case "String" -> of("string");
      case "Instant" -> of("string").put("format", "date-time");
      case "JsonNode", "ObjectNode" -> of("object");
      default -> throw new IllegalArgumentException("No schema for " + raw);
    };
  }

  private static ObjectNode ofRecord(Class<?> type) {
    ObjectNode schema = of("object").put("title", type.getSimpleName());
    for (RecordComponent part : type.getRecordComponents()) {
      String name = PropertyNamingStrategies.SnakeCaseStrategy.INSTANCE.translate(part.getName());
      ObjectNode property = of(part.getGenericType());
      JsonPropertyDescription text =
          part.getAccessor().getAnnotation(JsonPropertyDescription.class);
      if (text != null) {
        property.put("description", text.value());
      }
      schema.withObjectProperty("properties").set(name, property);
      if (!part.getAnnotatedType().isAnnotationPresent(Nullable.class)) {
        schema.withArrayProperty("required").add(name);
      }
    }
    return schema;
  }
}
