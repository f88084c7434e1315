package io.sippush.e2e.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the libraries to {@code docs/api.txt}, where each type and member has a line. */
class PublicApiTest {
  private static final Path ROOT = Path.of(System.getProperty("project.root"));
  private static final Path LISTING = ROOT.resolve("docs/api.txt");
  private static final List<String> LIBRARIES =
      List.of(
          "feature-tags",
          "gruu",
          "msrp",
          "sender-agent",
          "jain-sip-host",
          "receiver-agent",
          "test-core");

  @Test
  void theApiIsAsListed() throws Exception {
    SortedSet<String> actual = new TreeSet<>();
    for (String library : LIBRARIES) {
      for (String name : classNames(ROOT.resolve(library + "/target/classes"))) {
        Class<?> type = Class.forName(name, false, getClass().getClassLoader());
        if (isVisible(type)) {
          lines(type).forEach(actual::add);
        }
      }
    }
    SortedSet<String> listed = new TreeSet<>(Files.readAllLines(LISTING));
    if (Boolean.getBoolean("api.add")) {
      listed.addAll(actual);
      Files.write(LISTING, listed);
    }

    assertThat(listed.stream().filter(line -> !actual.contains(line)))
        .as("Removed or changed, which breaks embedders. No command deletes from docs/api.txt")
        .isEmpty();
    assertThat(actual.stream().filter(line -> !listed.contains(line)))
        .as(
            "New, and for ever once released. If embedders need it, list it with: "
                + "mvn -pl src/test -am verify -Dtest=PublicApiTest -Dapi.add=true")
        .isEmpty();
  }

  private static List<String> classNames(Path classes) throws IOException {
    try (Stream<Path> files = Files.walk(classes)) {
      return files
          .map(file -> classes.relativize(file).toString().replaceAll("[/\\\\]", "."))
          .filter(
              name ->
                  name.endsWith(".class")
                      && !name.contains(".internal.")
                      && !name.equals("module-info.class"))
          .map(name -> name.substring(0, name.lastIndexOf('.')))
          .toList();
    }
  }

  private static boolean isVisible(Class<?> type) {
    return isOpen(type.getModifiers())
        && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
  }

  private static boolean isOpen(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static Stream<String> lines(Class<?> type) {
    Stream<String> supertypes =
        Stream.concat(
                Stream.of(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
            .filter(Objects::nonNull)
            .map(Type::getTypeName)
            .filter(name -> !name.matches("java\\.lang\\.(Object|Record|Enum<.*)"))
            .map(name -> " is " + name);
    Stream<String> members =
        Stream.<Member[]>of(
                type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
            .flatMap(Arrays::stream)
            .filter(member -> isOpen(member.getModifiers()) && !member.isSynthetic())
            .filter(member -> !member.getName().matches("equals|hashCode|toString"))
            .map(member -> "#" + signature(member));
    return Stream.of(Stream.of(" " + kind(type)), supertypes, members)
        .flatMap(each -> each)
        .map(line -> (type.getName() + line).replaceAll("java\\.(lang|util)\\.(?=[A-Z])", ""))
        .map(line -> line.replace("io.sippush.", "").replace('$', '.'));
  }

  private static String kind(Class<?> type) {
    if (type.isEnum() || type.isRecord()) {
      return type.isEnum() ? "enum" : "record";
    }
    return (type.isSealed() ? "sealed " : "")
        + (type.isInterface() ? "interface" : (flags(type.getModifiers()) + " class").strip());
  }

  private static String signature(Member member) {
    String flags = flags(member.getModifiers());
    String suffix = flags.isEmpty() ? "" : " [" + flags + "]";
    if (member instanceof Field field) {
      return field.getName() + ": " + field.getGenericType().getTypeName() + suffix;
    }
    Executable code = (Executable) member;
    String parameters = "(" + names(code.getGenericParameterTypes());
    String thrown = names(code.getGenericExceptionTypes());
    return (code instanceof Method ? code.getName() : "new")
        + (code.isVarArgs() ? parameters.replaceFirst("\\[]$", "...") : parameters)
        + (code instanceof Method method
            ? "): " + method.getGenericReturnType().getTypeName()
            : ")")
        + (thrown.isEmpty() ? "" : " throws " + thrown)
        + suffix;
  }

  private static String flags(int modifiers) {
    return Modifier.toString(
        modifiers & (Modifier.PROTECTED | Modifier.STATIC | Modifier.ABSTRACT | Modifier.FINAL));
  }

  private static String names(Type[] types) {
    return Stream.of(types).map(Type::getTypeName).collect(Collectors.joining(", "));
  }
}
