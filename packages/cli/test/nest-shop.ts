/** Hand-written Nest code, to lay over a new project: what real ones have that Nest's generators do not write. */
export const NEST_SHOP = {
  "public/index.html": "<h1>Shop</h1>",
  "src/main.ts": `import { NestFactory } from '@nestjs/core';
import { ValidationPipe } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { ExpressAdapter, NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { MicroserviceOptions, Transport } from '@nestjs/microservices';
import { ShopModule } from './shop/shop.module';

async function bootstrap() {
  const app = await NestFactory.create<NestExpressApplication>(ShopModule, new ExpressAdapter(), { cors: true });
  app.useGlobalPipes(new ValidationPipe({ whitelist: true }));
  app.useStaticAssets('public', { prefix: '/static' });
  app.connectMicroservice<MicroserviceOptions>({ transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } });
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, new DocumentBuilder().setTitle('Shop').build()));
  await app.startAllMicroservices();
  await app.listen(app.get(ConfigService).get('PORT') ?? 3000);
}
void bootstrap();
`,
  "src/shop/types/item.ts": `export interface Item {
  name: string;
}
export type Filter = { name?: string };
export enum Size {
  Small = 'small',
}
`,
  "src/shop/types/index.ts": "export { Item, Size } from './item';\nexport * from './item';\n",
  "src/shop/item.dto.ts": `import { ApiProperty, PartialType } from '@nestjs/swagger';
import { IsString } from 'class-validator';

export class CreateItemDto {
  @ApiProperty()
  @IsString()
  name: string;
}

export class UpdateItemDto extends PartialType(CreateItemDto) {}
`,
  "src/shop/stock.service.ts": `import { forwardRef, Inject, Injectable } from '@nestjs/common';
import { PriceService } from './price.service';

@Injectable()
export class StockService {
  constructor(@Inject(forwardRef(() => PriceService)) readonly prices: PriceService) {}
}
`,
  "src/shop/price.service.ts": `import { forwardRef, Inject, Injectable } from '@nestjs/common';
import { StockService } from './stock.service';

@Injectable()
export class PriceService {
  readonly price = 7;
  constructor(@Inject(forwardRef(() => StockService)) readonly stock: StockService) {}
}
`,
  "src/shop/shop.controller.ts": `import {
  Body,
  Controller, // the routes
  Get,
  Post,
  Query,
  Req,
  UploadedFile,
  UseInterceptors,
} from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { Request } from 'express';
import { CreateItemDto } from './item.dto';
import { StockService } from './stock.service';
import { Filter, Item, Size } from './types';

@Controller('items')
export class ShopController {
  constructor(private readonly stock: StockService) {}

  @Get()
  find(@Query() filter: Filter, @Req() request: Request<{ id: string }>) {
    return { ...filter, size: Size.Small, price: this.stock.prices.price, path: request.path };
  }

  @Post()
  create(@Body() item: CreateItemDto): Item {
    return item;
  }

  @Post('photo')
  @UseInterceptors(FileInterceptor('photo'))
  upload(@UploadedFile() file: Express.Multer.File) {
    return file.size;
  }
}
`,
  "src/shop/shop.module.ts": `import { Injectable, MiddlewareConsumer, Module, NestMiddleware, NestModule } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { ServeStaticModule } from '@nestjs/serve-static';
import { NextFunction, Request, Response } from 'express';
import { PriceService } from './price.service';
import { ShopController } from './shop.controller';
import { StockService } from './stock.service';

@Injectable()
class Stamp implements NestMiddleware {
  use(_: Request, response: Response, next: NextFunction) {
    response.setHeader('x-shop', 'open');
    next();
  }
}

@Module({
  imports: [ConfigModule.forRoot(), ServeStaticModule.forRoot({ rootPath: 'public' })],
  controllers: [ShopController],
  providers: [StockService, PriceService],
})
export class ShopModule implements NestModule {
  configure(consumer: MiddlewareConsumer) {
    consumer.apply(Stamp).forRoutes(ShopController);
  }
}
`,
};
