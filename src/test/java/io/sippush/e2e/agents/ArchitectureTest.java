package io.sippush.e2e.agents;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Which module may use which, and what the public API may show. */
class ArchitectureTest {
  private static final String AGENT = "feature-tags gruu msrp sip-endpoint outbound-http";

  /** A module reaches the value types in the API of those that it uses, so these are listed too. */
  private static final Map<String, String> USES =
      Map.ofEntries(
          Map.entry("feature-tags", ""),
          Map.entry("gruu", "feature-tags"),
          Map.entry("outbound-http", ""),
          Map.entry("msrp", ""),
          Map.entry("sip-endpoint", "feature-tags gruu"),
          Map.entry("sender-agent", AGENT),
          Map.entry("jain-sip-host", "sender-agent sip-endpoint feature-tags gruu"),
          Map.entry("receiver-agent", AGENT),
          Map.entry("wap", ""),
          Map.entry("gateway", "sender-agent sip-endpoint outbound-http feature-tags gruu"),
          Map.entry(
              "bearers", "gateway sender-agent wap outbound-http sip-endpoint feature-tags gruu"),
          Map.entry("test-core", "sip-endpoint msrp feature-tags gruu"),
          Map.entry(
              "sip-push-as", AGENT + " sender-agent receiver-agent wap gateway bearers test-core"));

  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(
              location -> !location.contains("/test-classes/") && !location.contains("-tests.jar"))
          .importPackages("io.sippush");

  /** The folder whose build made the class; empty for a library's class. */
  private static String module(JavaClass type) {
    JavaClass element = type.getBaseComponentType();
    return PRODUCT.contain(element.getName())
        ? element
            .getSource()
            .orElseThrow()
            .getUri()
            .toString()
            .replaceFirst(".*/([^/]+)/target/.*", "$1")
        : "";
  }

  private static Stream<Dependency> dependencies() {
    return PRODUCT.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream());
  }

  private static Set<String> modulesUsing(String library) {
    return dependencies()
        .filter(use -> use.getTargetClass().getName().startsWith(library))
        .map(use -> module(use.getOriginClass()))
        .collect(Collectors.toSet());
  }

  @Test
  void modulesUseOnlyWhatTheTableAllows() {
    assertThat(PRODUCT.stream().map(ArchitectureTest::module).distinct())
        .isSubsetOf(USES.keySet())
        .contains("sender-agent", "receiver-agent", "gateway", "wap");
    assertThat(
            dependencies()
                .filter(
                    use -> {
                      String from = module(use.getOriginClass());
                      String to = module(use.getTargetClass());
                      return !to.isEmpty()
                          && !to.equals(from)
                          && !List.of(USES.get(from).split(" ")).contains(to);
                    }))
        .isEmpty();
  }

  @Test
  void librariesStayInTheirModules() {
    assertThat(modulesUsing("io.netty.")).containsOnly("msrp", "sip-endpoint");
    assertThat(modulesUsing("java.sql.")).contains("gateway").isSubsetOf("gateway", "sip-push-as");
    noClasses()
        .that()
        .resideOutsideOfPackages("io.sippush.internal.sip.jain", "io.sippush.jainsip..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("javax.sip..", "gov.nist..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideInAPackage("io.sippush.jainsip..")
        .and()
        .doNotHaveSimpleName("PacketSource")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("gov.nist..", "io.sippush.internal.sip.jain")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideInAPackage("io.sippush.featuretags..")
        .should()
        .dependOnClassesThat()
        .resideOutsideOfPackages("io.sippush.featuretags..", "java..", "org.jspecify..")
        .check(PRODUCT);
  }

  @Test
  void publicApiShowsNoNettyOrInternalTypeAndJainSipOnlyForHosting() {
    Set<String> shown =
        PRODUCT.stream()
            .filter(ArchitectureTest::isApi)
            .flatMap(
                type ->
                    signatures(type)
                        .flatMap(used -> used.getAllInvolvedRawTypes().stream())
                        .map(used -> type.getName() + " shows " + used.getName()))
            .collect(Collectors.toCollection(TreeSet::new));
    assertThat(shown)
        .contains("io.sippush.sender.Delivery shows io.sippush.sender.Result")
        .filteredOn(
            line ->
                line.matches(
                    ".* shows (javax\\.sip\\.|gov\\.nist\\.|io\\.netty\\.|.*\\.internal\\.).*"))
        .containsExactly("io.sippush.jainsip.JainSipHost shows javax.sip.SipProvider");
  }

  private static boolean isApi(JavaClass type) {
    return !type.getName().contains(".internal.")
        && isVisible(type.getModifiers())
        && type.getEnclosingClass().map(ArchitectureTest::isApi).orElse(true);
  }

  private static boolean isVisible(Set<JavaModifier> modifiers) {
    return modifiers.contains(JavaModifier.PUBLIC) || modifiers.contains(JavaModifier.PROTECTED);
  }

  private static Stream<JavaType> signatures(JavaClass type) {
    List<JavaType> types = new ArrayList<>(type.getInterfaces());
    type.getSuperclass().ifPresent(types::add);
    types.addAll(type.getTypeParameters());
    type.getFields().stream()
        .filter(field -> isVisible(field.getModifiers()))
        .forEach(field -> types.add(field.getType()));
    type.getCodeUnits().stream()
        .filter(unit -> isVisible(unit.getModifiers()))
        .forEach(
            unit -> {
              types.add(unit.getReturnType());
              types.addAll(unit.getParameterTypes());
              types.addAll(unit.getExceptionTypes());
            });
    return types.stream();
  }
}
