package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.HeaderText;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Header fields in wire order. Values stay text until someone asks for one, so a field that we do
 * not need can never make a message unreadable.
 */
public record Headers(List<Field> fields) {
  public static final Headers NONE = new Headers(List.of());

  /** One header field. A value cannot hold a line break, so it cannot smuggle in another field. */
  public record Field(String name, String value) {
    public Field {
      if (value.indexOf('\r') >= 0
          || value.indexOf('\n') >= 0
          || withoutEscapedNul(value).indexOf(0) >= 0) {
        throw new IllegalArgumentException("the value of " + name + " holds a line break or NUL");
      }
    }

    /** NUL is legal only as a quoted pair inside a quoted string (RFC 3261 25.1). */
    static String withoutEscapedNul(String value) {
      if (value.indexOf(0) < 0) {
        return value;
      }
      StringBuilder kept = new StringBuilder();
      boolean quoted = false;
      int next = 0;
      while (next < value.length()) {
        char c = value.charAt(next);
        int end = quoted && c == '\\' ? Math.min(next + 2, value.length()) : next + 1;
        if (end == next + 1 || value.charAt(next + 1) != 0) {
          kept.append(value, next, end);
        }
        quoted ^= c == '"';
        next = end;
      }
      return kept.toString();
    }

    boolean is(String wanted) {
      return name.equalsIgnoreCase(wanted);
    }
  }

  public Headers {
    fields = List.copyOf(fields);
  }

  /** The whole value of the first field of that name. */
  public Optional<String> first(String name) {
    for (Field field : fields) {
      if (field.is(name)) {
        return Optional.of(field.value());
      }
    }
    return Optional.empty();
  }

  /** The whole value of each field of that name, for those whose commas make no list. */
  public List<String> each(String name) {
    return fields.stream().filter(field -> field.is(name)).map(Field::value).toList();
  }

  /** The members of a comma-separated list, across all fields of that name (RFC 3261 7.3.1). */
  public List<String> list(String name) {
    List<String> members = new ArrayList<>(2);
    for (Field field : fields) {
      if (field.is(name)) {
        members.addAll(HeaderText.split(field.value(), ','));
      }
    }
    return members;
  }

  /** Whether a list of tokens, such as Supported, has this one. */
  public boolean lists(String name, String token) {
    for (String member : list(name)) {
      if (member.equalsIgnoreCase(token)) {
        return true;
      }
    }
    return false;
  }

  /** The members of a list of addresses that can be read. */
  public List<NameAddress> addresses(String name) {
    return list(name).stream().flatMap(value -> NameAddress.parse(value).stream()).toList();
  }

  /** Adds a field at the end. */
  public Headers add(String name, String value) {
    return insert(fields.size(), new Field(name, value));
  }

  /** Adds a field for each value, at the end. */
  public Headers addEach(String name, List<String> values) {
    return values.isEmpty()
        ? this
        : addAll(new Headers(values.stream().map(v -> new Field(name, v)).toList()));
  }

  public Headers addAll(Headers more) {
    if (more.fields.isEmpty()) {
      return this;
    }
    List<Field> changed = new ArrayList<>(fields);
    changed.addAll(more.fields);
    return new Headers(changed);
  }

  /** Adds a field before all others, as Via and Record-Route need. */
  public Headers push(String name, String value) {
    return insert(0, new Field(name, value));
  }

  /** Removes the first member of a list, as Via and Route need. */
  public Headers pop(String name) {
    List<Field> changed = new ArrayList<>(fields);
    for (int i = 0; i < changed.size(); i++) {
      if (changed.get(i).is(name)) {
        String value = changed.remove(i).value();
        int comma = HeaderText.indexOf(value, ',', 0);
        if (comma >= 0) {
          changed.add(i, new Field(name, value.substring(comma + 1).strip()));
        }
        break;
      }
    }
    return new Headers(changed);
  }

  /** Replaces all fields of that name. */
  public Headers set(String name, String value) {
    return remove(name).add(name, value);
  }

  public Headers remove(String name) {
    return new Headers(fields.stream().filter(field -> !field.is(name)).toList());
  }

  private Headers insert(int index, Field field) {
    Field[] changed = fields.toArray(new Field[fields.size() + 1]);
    System.arraycopy(changed, index, changed, index + 1, fields.size() - index);
    changed[index] = field;
    return new Headers(List.of(changed));
  }
}
