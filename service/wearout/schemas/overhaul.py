from wearout.schemas.operations import AnyOperation

OPERATIONS: tuple[AnyOperation, ...] = ()
