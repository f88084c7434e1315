package io.sippush.internal.wap;

import java.util.Optional;

/** The {@code quality-of-service} element. Network and bearer are free text, as written. */
public record QualityOfService(
    Priority priority,
    DeliveryMethod deliveryMethod,
    Optional<String> network,
    boolean networkRequired,
    Optional<String> bearer,
    boolean bearerRequired) {

  /** What holds when the element or an attribute is left out. */
  public static final QualityOfService DEFAULT =
      new QualityOfService(
          Priority.MEDIUM,
          DeliveryMethod.NOTSPECIFIED,
          Optional.empty(),
          false,
          Optional.empty(),
          false);

  /** The {@code priority} attribute. */
  public enum Priority {
    HIGH,
    MEDIUM,
    LOW
  }

  /** The {@code delivery-method} attribute. */
  public enum DeliveryMethod {
    CONFIRMED,
    PREFERCONFIRMED,
    UNCONFIRMED,
    NOTSPECIFIED,
    CONFIRMED_WITH_RESPONSE,
    ONESHOT;

    /** The nearest method that the version has: the last two came with 2.1 (PPG 4.3). */
    DeliveryMethod in(PapVersion version) {
      if (!version.isBefore(PapVersion.V2_1)) {
        return this;
      }
      return switch (this) {
        case CONFIRMED_WITH_RESPONSE -> CONFIRMED;
        case ONESHOT -> UNCONFIRMED;
        default -> this;
      };
    }
  }

  /** The same with the method that was used, as a result reports it (PPG 5.1.2.2.5). */
  public QualityOfService withDeliveryMethod(DeliveryMethod used) {
    return new QualityOfService(priority, used, network, networkRequired, bearer, bearerRequired);
  }
}
