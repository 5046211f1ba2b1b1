import {
  Body,
  type CallHandler,
  type CanActivate,
  Controller,
  type DwexInterceptor,
  type ExecutionContext,
  Get,
  Header,
  Injectable,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Post,
  Query,
  UseGuards,
  UseInterceptors,
} from "@dwex/core";
import { TOKEN } from "../policy.ts";
import { type Order, type Product, products } from "../shop.ts";
import { NewUser, type NewUserInput } from "../user-schema.ts";

@Injectable()
class TokenGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return context.getRequest().get("authorization") === TOKEN;
  }
}

@Injectable()
class EnvelopeInterceptor implements DwexInterceptor {
  async intercept(_context: ExecutionContext, next: CallHandler): Promise<{ data: unknown }> {
    return { data: await next() };
  }
}

@Injectable()
class ShopService {
  findOrder(id: number): Order {
    return { id, status: "shipped" };
  }

  findProduct(id: string): Product {
    const product = products.get(id);
    if (!product) throw new NotFoundException("Product not found");
    return product;
  }
}

@Controller()
class ApiController {
  constructor(private readonly shop: ShopService) {}

  @Get("text")
  text(): string {
    return "Hello, world";
  }

  @Get("users/:id")
  findUser(@Param("id") id: string, @Query("fields") fields: string): { id: string; fields: string } {
    return { id, fields };
  }

  @Post("users")
  createUser(@Body({ schema: NewUser }) user: NewUserInput): NewUserInput & { id: number } {
    return { id: 1, ...user };
  }

  @Get("orders/:id")
  @UseGuards(TokenGuard)
  @UseInterceptors(EnvelopeInterceptor)
  @Header("cache-control", "no-store")
  findOrder(@Param("id", ParseIntPipe) id: number): Order {
    return this.shop.findOrder(id);
  }

  @Get("products/:id")
  findProduct(@Param("id") id: string): Product {
    return this.shop.findProduct(id);
  }
}

@Module({ controllers: [ApiController], providers: [ShopService] })
export class ApiModule {}
