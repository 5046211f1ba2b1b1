import {
  Controller,
  type DwexRequest,
  Get,
  Headers,
  Inject,
  Injectable,
  Module,
  Param,
  REQUEST,
  Scope,
} from "@dwex/core";

interface Invoice {
  id: string;
  tenant: unknown;
  total: number;
}

@Injectable()
class Prices {
  total(): number {
    return 120;
  }
}

@Injectable()
class Invoices {
  constructor(private readonly prices: Prices) {}

  find(id: string, tenant: string): Invoice {
    return { id, tenant, total: this.prices.total() };
  }
}

@Controller("singleton")
class SingletonController {
  constructor(private readonly invoices: Invoices) {}

  @Get(":id")
  find(@Param("id") id: string, @Headers("x-tenant") tenant: string): Invoice {
    return this.invoices.find(id, tenant);
  }
}

@Injectable({ scope: Scope.REQUEST })
class Tenant {
  readonly name: unknown;

  constructor(@Inject(REQUEST) request: DwexRequest) {
    this.name = request.get("x-tenant");
  }
}

@Injectable({ scope: Scope.REQUEST })
class ScopedPrices {
  total(): number {
    return 120;
  }
}

@Injectable({ scope: Scope.REQUEST })
class ScopedInvoices {
  constructor(
    private readonly tenant: Tenant,
    private readonly prices: ScopedPrices,
  ) {}

  find(id: string): Invoice {
    return { id, tenant: this.tenant.name, total: this.prices.total() };
  }
}

@Controller({ path: "scoped", scope: Scope.REQUEST })
class ScopedController {
  constructor(private readonly invoices: ScopedInvoices) {}

  @Get(":id")
  find(@Param("id") id: string): Invoice {
    return this.invoices.find(id);
  }
}

@Module({
  controllers: [SingletonController, ScopedController],
  providers: [Prices, Invoices, Tenant, ScopedPrices, ScopedInvoices],
})
export class ScopesModule {}
